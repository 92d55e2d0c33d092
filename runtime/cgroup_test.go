package runtime

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestNestedControlGroups(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		math.MaxInt64: {},
		100:           {"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/memory.max": "100\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/b/memory.max": "1"},
		200:           {"proc/self/cgroup": "4:cpu,memory:/a/b\n0::/\n", "sys/fs/cgroup/memory/a/b/memory.limit_in_bytes": "200", "sys/fs/cgroup/memory/memory.limit_in_bytes": "900"},
		300:           {"proc/self/cgroup": "4:memory:/docker/id/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "300", "sys/fs/cgroup/memory/memory.limit_in_bytes": "900"},
		400:           {"proc/self/cgroup": "0::/../outside\n", "sys/fs/cgroup/memory.max": "400"},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupMemory(root); got != want {
			t.Errorf("%v: got %d, want %d", files, got, want)
		}
	}
}
