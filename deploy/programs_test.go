// Package deploy holds the files that install, run and monitor the server. Its tests give them to the real programs.
package deploy

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
	"time"
)

const patience = 30 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// need skips the test if a program is missing, but fails it in CI.
func need(t *testing.T, program, debianPackage string) {
	t.Helper()
	if _, err := exec.LookPath(program); err == nil {
		return
	}
	report := t.Skipf
	if os.Getenv("CI") == "true" {
		report = t.Fatalf
	}
	report("%s is missing; Debian has it in the package %s", program, debianPackage)
}

// run returns all that a program prints.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, output)
	}
	return string(output)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func write(t *testing.T, dir, name, text string) (path string) {
	t.Helper()
	path = filepath.Join(dir, name)
	must(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func buildServer(t *testing.T) (path string) {
	path = filepath.Join(t.TempDir(), "ankerd")
	run(t, "go", "build", "-buildvcs=false", "-ldflags=-s", "-o", path, "ankerdb/cmd/ankerd")
	return path
}

// start runs a program until the test ends. It waits for the pattern in its log, and returns the pattern's groups.
func start(t *testing.T, pattern, program string, args ...string) []string {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer log.Close()
	process := exec.Command(program, args...)
	process.Stderr = log
	process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, process.Start())
	t.Cleanup(func() {
		_ = process.Process.Kill() // it may have ended already
		_ = process.Wait()
	})
	wanted := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if match := wanted.FindStringSubmatch(read(t, log.Name())); match != nil {
			return match[1:]
		}
	}
	t.Fatalf("%s did not start:\n%s", program, read(t, log.Name()))
	return nil
}
