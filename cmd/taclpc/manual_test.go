package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// fenced matches a block of a page: its language, its title if it has one, and its text.
var fenced = regexp.MustCompile("(?ms)^```(\\w+)(?: title=(\\S+))?\n(.*?)^```$")

func pages(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob("../../docs/*.md")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d pages: %v", len(paths), err)
	}
	return append(paths, "../../README.md")
}

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// TestManual runs the examples of each page, in a folder that starts with a copy of examples/.
// A block with a title is saved under that name, and tested if it expects answers. In a
// console block each "$ " line is run, and must print what follows it; "..." stands for any lines.
func TestManual(t *testing.T) {
	for _, path := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../../examples")); err != nil {
				t.Fatal(err)
			}
			for _, block := range fenced.FindAllStringSubmatch(readPage(t, path), -1) {
				switch language, title, text := block[1], block[2], block[3]; {
				case title != "":
					save(t, filepath.Join(folder, title), text)
					if strings.Contains(text, "\n%= ") || strings.Contains(text, " %! ") {
						expect(t, folder, "taclpc test "+title, "ok   "+title+"\n...\n")
					}
				case language == "console":
					for _, exchange := range strings.Split("\n"+text, "\n$ ")[1:] {
						command, want, _ := strings.Cut(exchange, "\n")
						expect(t, folder, command, want)
					}
				}
			}
		})
	}
}

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, folder, command, want string) {
	t.Helper()
	if _, err := exec.LookPath("swipl"); err != nil && os.Getenv("TACLPC_REQUIRE_PEERS") == "" &&
		(strings.Contains(command, "swipl") || strings.Contains(command, "--backend prolog")) {
		t.Logf("SWI-Prolog is not installed, so this is left out: %s", command)
		return
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	shell := exec.CommandContext(ctx, "sh", "-c", command)
	shell.Dir = folder
	got, _ := shell.CombinedOutput() // a page may show a failure, and what is printed tells
	pattern := ""
	for line := range strings.Lines(strings.TrimRight(want, "\n")) {
		if line = strings.TrimRight(line, "\n"); line == "..." {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line) + ` *\n`
		}
	}
	if !regexp.MustCompile(`\A` + pattern + `\n*\z`).Match(got) {
		t.Errorf("$ %s\nprints\n%s\nbut the page shows\n%s", command, got, want)
	}
}

// TestLinks checks that the pages link to files that are there.
func TestLinks(t *testing.T) {
	link := regexp.MustCompile(`\]\(([\w./-]+)(?:#[\w-]+)?\)`)
	for _, path := range pages(t) {
		for _, found := range link.FindAllStringSubmatch(fenced.ReplaceAllString(readPage(t, path), ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), found[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}

// TestPicture checks that the README's picture is the one that its command draws.
func TestPicture(t *testing.T) {
	command := regexp.MustCompile(`(?m)^\$ (taclpc plot .*) -o murder\.svg$`).FindStringSubmatch(readPage(t, "../../README.md"))
	if command == nil {
		t.Fatal("the README draws no picture")
	}
	expect(t, "../..", command[1]+" --format svg", readPage(t, "../../docs/murder.svg"))
}
