package measure

import (
	"errors"
	"os/exec"
	"path/filepath"
	"sync"
)

var installDuckDB = sync.OnceValue(func() error {
	return Do("npm", "install", "--prefix", "duckdb", "--no-package-lock", "--no-audit", "--no-fund")
})

// DuckDB returns the command that runs a file of SQL in a folder, where it writes output. That is duckdb
// if it is on the path. Else it is DuckDB from npm, whose time and memory include node's.
func DuckDB(sql, folder, output string) (Command, error) {
	c := Command{Dir: folder, Output: filepath.Join(folder, output)}
	sql, err := filepath.Abs(sql)
	if path, missing := exec.LookPath("duckdb"); missing == nil {
		c.Args, c.Stdin = []string{path, "-bail"}, sql
		return c, err
	}
	script, scriptErr := filepath.Abs(filepath.Join("duckdb", "run.js"))
	c.Args = []string{"node", script, sql}
	return c, errors.Join(err, scriptErr, installDuckDB())
}
