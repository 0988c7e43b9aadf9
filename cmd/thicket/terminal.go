package main

import (
	"io"
	"os"

	"golang.org/x/term"
)

func isTerminal(out io.Writer) bool {
	file, isFile := out.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}
