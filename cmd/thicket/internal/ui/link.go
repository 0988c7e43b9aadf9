package ui

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// The modules keep to these forms, so that a report can hold them in one script with no build step.
var (
	importForm = regexp.MustCompile(`(?m)^import (\{[\w\s,]*\}) from "(\.[^"]+)";$`)
	exportForm = regexp.MustCompile(`(?m)^export ((?:async )?(?:function|const|class) (\w+))`)
	otherForm  = regexp.MustCompile(`(?m)^(?:import|export)\b.*|(?i:</script|<!--)`)
)

// link joins the entry module and all that it imports into one script. Each module keeps its own scope.
func link(files fs.FS, entry string) (string, error) {
	l := linker{files: files, done: map[string]bool{}}
	l.script.WriteString("const modules = {};\n")
	err := l.add(entry)
	return l.script.String(), err
}

type linker struct {
	files  fs.FS
	done   map[string]bool // false while a module's imports are being added
	script strings.Builder
}

func (l *linker) add(name string) error {
	if done, begun := l.done[name]; done {
		return nil
	} else if begun {
		return fmt.Errorf("%s imports itself", name)
	}
	l.done[name] = false
	source, err := readText(l.files, name)
	if err != nil {
		return err
	}
	for _, match := range importForm.FindAllStringSubmatch(source, -1) {
		imported := path.Join(path.Dir(name), match[2])
		if err := l.add(imported); err != nil {
			return err
		}
		source = strings.Replace(source, match[0], fmt.Sprintf("const %s = modules[%q];", match[1], imported), 1)
	}
	var exported []string
	for _, match := range exportForm.FindAllStringSubmatch(source, -1) {
		exported = append(exported, match[2])
	}
	source = exportForm.ReplaceAllString(source, "$1")
	if line := otherForm.FindString(source); line != "" {
		return fmt.Errorf("%s: cannot inline %q", name, line)
	}
	fmt.Fprintf(&l.script, "modules[%q] = (() => {\n%s\nreturn { %s };\n})();\n", name, source, strings.Join(exported, ", "))
	l.done[name] = true
	return nil
}

// readText drops carriage returns, as a browser does before it checks an inline script's hash.
func readText(files fs.FS, name string) (string, error) {
	text, err := fs.ReadFile(files, name)
	return strings.ReplaceAll(string(text), "\r", ""), err
}
