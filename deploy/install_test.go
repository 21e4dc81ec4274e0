package deploy

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestUnit(t *testing.T) {
	need(t, "systemd-analyze", "systemd")
	// The check wants a program that is installed.
	unit := write(t, t.TempDir(), "ankerd.service", strings.Replace(read(t, "systemd/ankerd.service"), "ExecStart=ankerd ", "ExecStart=true ", 1))
	// A setting that is misspelt gives a warning but no failure.
	if output := run(t, "systemd-analyze", "verify", "--man=no", unit); strings.Contains(output, "ankerd.service") {
		t.Error(output)
	}
	// This fails if the unit's exposure is above 2 out of 10.
	run(t, "systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
}

func TestRelease(t *testing.T) {
	need(t, "dpkg-deb", "dpkg")
	need(t, "objdump", "binutils")
	t.Setenv("ANKERD", buildServer(t))
	t.Setenv("DIST", t.TempDir())
	archive, deb, _ := strings.Cut(strings.TrimSpace(run(t, "./release.sh", "v1.2.0-rc1")), "\n")

	unpacked := t.TempDir()
	run(t, "tar", "-xzf", archive, "-C", unpacked, "--strip-components=1")
	run(t, "dpkg-deb", "--raw-extract", deb, filepath.Join(unpacked, "package"))
	for _, program := range []string{"ankerd", "package/usr/bin/ankerd"} {
		if output := run(t, filepath.Join(unpacked, program), "version"); !strings.Contains(output, "data format") {
			t.Errorf("%s version: %s", program, output)
		}
	}
	for packed, source := range map[string]string{
		"docs/deployment.md":                        "../docs/deployment.md",
		"deploy/systemd/ankerd.service":             "systemd/ankerd.service",
		"deploy/prometheus/alerts.yml":              "prometheus/alerts.yml",
		"package/lib/systemd/system/ankerd.service": "systemd/ankerd.service",
		"package/etc/default/ankerd":                "systemd/ankerd.env",
		"package/DEBIAN/postinst":                   "debian/postinst",
		"package/DEBIAN/conffiles":                  "debian/conffiles",
	} {
		if read(t, filepath.Join(unpacked, packed)) != read(t, source) {
			t.Errorf("%s differs from %s", packed, source)
		}
	}
	fields := run(t, "dpkg-deb", "--field", deb, "Version", "Depends")
	if !regexp.MustCompile(`^Version: 1\.2\.0~rc1\nDepends: libc6 \(>= 2\.\d+\)`).MatchString(fields) {
		t.Errorf("the package has %s", fields)
	}
}
