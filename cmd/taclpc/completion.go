package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/taclp/taclpc/internal/job"
)

// completion writes a shell's script from the flags that the parser knows.
type completion struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (*completion) Help() string {
	return `Examples:
  source <(taclpc completion bash)
  source <(taclpc completion zsh)
  taclpc completion fish > ~/.config/fish/completions/taclpc.fish`
}

func (c *completion) Run(parsed *kong.Context, std job.Streams) error {
	commands := parsed.Model.Children
	script := bashScript(commands)
	switch c.Shell {
	case "zsh":
		script = "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n" + script
	case "fish":
		script = fishScript(commands)
	}
	_, err := io.WriteString(std.Out, script)
	return err
}

// choices returns the values that a flag may have, if they can be listed.
func choices(flag *kong.Flag) string {
	if strings.Contains(flag.PlaceHolder, "|") {
		return strings.ReplaceAll(flag.PlaceHolder, "|", " ")
	}
	return strings.ReplaceAll(flag.Enum, ",", " ")
}

func bashScript(commands []*kong.Node) string {
	var names []string
	var cases strings.Builder
	for _, command := range commands {
		names = append(names, command.Name)
		flags := []string{"--help"}
		for _, flag := range command.Flags {
			if flags = append(flags, "--"+flag.Name); choices(flag) != "" {
				fmt.Fprintf(&cases, "\t%s:--%s:*) words='%s' ;;\n", command.Name, flag.Name, choices(flag))
			}
		}
		fmt.Fprintf(&cases, "\t%s:*:-*) words='%s' ;;\n", command.Name, strings.Join(flags, " "))
		if i := slices.IndexFunc(command.Positional, func(v *kong.Value) bool { return v.Enum != "" }); i >= 0 {
			fmt.Fprintf(&cases, "\t%s:*) words='%s' ;;\n", command.Name, strings.ReplaceAll(command.Positional[i].Enum, ",", " "))
		}
	}
	return fmt.Sprintf(`_taclpc() {
	local word=${COMP_WORDS[COMP_CWORD]} words=
	case ${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD-1]}:$word in
%s	esac
	[ "$COMP_CWORD:${COMP_WORDS[1]}" = 2:help ] && words='%[2]s'
	[ "$COMP_CWORD" = 1 ] && words='%[2]s help --help --version'
	COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _taclpc taclpc
`, &cases, strings.Join(names, " "))
}

func fishScript(commands []*kong.Node) string {
	var script strings.Builder
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace
	for _, command := range commands {
		fmt.Fprintf(&script, "complete -c taclpc -f -n __fish_use_subcommand -a %s -d '%s'\n", command.Name, quote(command.Help))
		for _, flag := range command.Flags {
			fmt.Fprintf(&script, "complete -c taclpc -n '__fish_seen_subcommand_from %s' -l %s -d '%s'", command.Name, flag.Name, quote(flag.Help))
			if choices(flag) != "" {
				fmt.Fprintf(&script, " -x -a '%s'", choices(flag))
			} else if !flag.IsBool() {
				script.WriteString(" -r")
			}
			script.WriteString("\n")
		}
	}
	return script.String()
}
