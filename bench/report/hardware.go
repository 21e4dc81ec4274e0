package report

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
)

// Hardware describes the machine of a run. What the system does not tell is left empty.
type Hardware struct {
	CPU       string  `json:"cpu"`
	Cores     int     `json:"cores"`
	MemoryGiB float64 `json:"memory_gib"`
	System    string  `json:"system"`
	Go        string  `json:"go"`
}

// ThisMachine reads the description from /proc.
func ThisMachine() Hardware {
	kib, _ := strconv.ParseFloat(strings.TrimSuffix(procField("/proc/meminfo", "MemTotal"), " kB"), 64)
	return Hardware{
		CPU: procField("/proc/cpuinfo", "model name"), Cores: runtime.NumCPU(), MemoryGiB: kib / (1 << 20),
		System: runtime.GOOS + "/" + runtime.GOARCH, Go: runtime.Version(),
	}
}

func (h Hardware) String() string {
	return fmt.Sprintf("%d cores (%s), %.0f GiB of memory, %s and %s", h.Cores, h.CPU, h.MemoryGiB, h.System, h.Go)
}

func procField(path, name string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
