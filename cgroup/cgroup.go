// Package cgroup reads the files of the control groups that limit the process.
package cgroup

import (
	"io/fs"
	"path"
	"slices"
	"strings"
)

// Read returns the text of a file in the process's group and in each ancestor, since any of them may set a limit.
// The file has one name in the unified hierarchy, and another in the controller's own of version 1. Missing ones are left out.
func Read(root fs.FS, controller, unifiedName, version1Name string) (texts []string) {
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // without it there are no groups
	for line := range strings.Lines(string(memberships)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, name := "sys/fs/cgroup", unifiedName
		if slices.Contains(strings.Split(controllers, ","), controller) {
			mount, name = path.Join(mount, controller), version1Name
		} else if controllers != "" {
			continue
		}
		for group = path.Join("/", group); ; group = path.Dir(group) {
			if text, err := fs.ReadFile(root, path.Join(mount, group, name)); err == nil {
				texts = append(texts, string(text))
			}
			if group == "/" {
				break
			}
		}
	}
	return texts
}
