package runtime

import (
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"
)

// cgroupMemory returns the least limit among the control group of this process and
// those above it, in either version, as the files under root show them.
func cgroupMemory(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup")
	groups := map[string]string{"": "/", "memory": "/"} // by controller; version 2 names none
	for _, line := range strings.Split(string(memberships), "\n") {
		if fields := strings.SplitN(line, ":", 3); len(fields) == 3 {
			for _, controller := range strings.Split(fields[1], ",") {
				groups[controller] = path.Clean("/" + fields[2])
			}
		}
	}
	for controller, file := range map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"} {
		// A container may have one of the groups mounted as the top, and so be shown only the end of its path.
		for group := groups[controller]; group != ""; {
			for folder := group; ; folder = path.Dir(folder) {
				text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", controller, folder, file))
				if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
					least = min(least, n)
				}
				if folder == "/" {
					break
				}
			}
			if _, err := fs.Stat(root, path.Join("sys/fs/cgroup", controller, group)); err == nil {
				break
			} else if _, group, _ = strings.Cut(group[1:], "/"); group != "" {
				group = "/" + group
			}
		}
	}
	return least
}
