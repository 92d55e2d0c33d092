package job

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"
)

// A progress is a line on a terminal that says what long work is doing. In a pipe it stays silent.
type progress struct {
	out   io.Writer
	start time.Time

	mutex   sync.Mutex
	timer   *time.Timer // nil if it is silent
	doing   string
	rows    int64
	visible bool
}

// IsTerminal reports whether w is a terminal that can redraw a line.
func IsTerminal(w io.Writer) bool { return os.Getenv("TERM") != "dumb" && isDevice(w) }

// isDevice reports whether w is a terminal of any kind.
func isDevice(w io.Writer) bool {
	file, isFile := w.(*os.File)
	if !isFile {
		return false
	}
	info, err := file.Stat()
	null, _ := os.Stat(os.DevNull)
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && !os.SameFile(info, null)
}

func startProgress(w io.Writer) *progress {
	p := &progress{out: w, start: time.Now()}
	if IsTerminal(w) {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.timer = time.AfterFunc(time.Second, p.draw)
	}
	return p
}

func (p *progress) draw() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.timer == nil {
		return
	}
	if p.timer.Reset(200 * time.Millisecond); p.doing == "" {
		return
	}
	const room = 48
	doing := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, p.doing))
	text := string(doing[:min(len(doing), room)])
	if p.rows > 0 {
		text += fmt.Sprintf(", %d rows", p.rows)
	}
	_, _ = fmt.Fprintf(p.out, "\r\x1b[K%s (%.0fs)", text, time.Since(p.start).Seconds())
	p.visible = true
}

func (p *progress) report(doing string, rows int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.doing, p.rows = doing, rows
}

// clear takes the line away until the next report.
func (p *progress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.visible {
		_, _ = io.WriteString(p.out, "\r\x1b[K")
	}
	p.doing, p.visible = "", false
}

// say prints a line that stays.
func (p *progress) say(line string) {
	p.clear()
	_, _ = fmt.Fprintln(p.out, line)
}

func (p *progress) stop() {
	p.clear()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.timer != nil {
		p.timer.Stop()
		p.timer = nil
	}
}
