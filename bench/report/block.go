package report

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

const blockStart, blockEnd = "<!-- figures:", "<!-- end -->"

// ErrNoBlock is wrapped by the error for a page that lacks the block.
var ErrNoBlock = errors.New("no such block")

// ReplaceBlock puts content between <!-- figures:NAME --> and the next <!-- end --> in the file at path.
func ReplaceBlock(path, name, content string) error {
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	marker := blockStart + name + " -->"
	before, rest, found := strings.Cut(string(page), marker)
	old, after, closed := strings.Cut(rest, blockEnd)
	switch {
	case !found:
		return fmt.Errorf("%s: %w: %s", path, ErrNoBlock, marker)
	case !closed || strings.Contains(old, blockStart):
		return fmt.Errorf("%s: %s has no %s", path, marker, blockEnd)
	case strings.Contains(after, marker):
		return fmt.Errorf("%s: %s appears twice", path, marker)
	}
	return os.WriteFile(path, []byte(before+marker+"\n\n"+strings.TrimSpace(content)+"\n\n"+blockEnd+after), 0o644)
}
