package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const programOutside = `package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx := context.Background()
	engine := must(maintain.New(maintain.Config{Indexes: maintain.AllIndexes}))
	must(0, engine.Apply([]maintain.Update{{Src: "ann", Dst: "shop"}, {Src: "bob", Dst: "shop"}}))
	must(0, engine.Read(func(v *maintain.View) error {
		fmt.Println("engine:", must(v.Densest()).Targets)
		return nil
	}))
	fmt.Println("exact:", len(must(algo.Densest(ctx, engine.Freeze().Edges(), algo.DensestOptions{Exact: true})).Edges))
	fmt.Println("daemon:", must(querysock.NewClient(os.Args[1]).Densest(ctx, querysock.DensestQuery{})).Targets.IDs)
}
`

func TestAProgramOfAnotherModuleUsesTheEngineAndTheClient(t *testing.T) {
	root, err := filepath.Abs("..")
	must(t, err)
	module, err := os.ReadFile("../go.mod")
	must(t, err)
	sums, err := os.ReadFile("../go.sum")
	must(t, err)

	// It starts from this module's requirements, so that it needs no network.
	const path = "github.com/thicket-graph/thicket"
	folder := t.TempDir()
	for name, text := range map[string]string{"main.go": programOutside, "go.sum": string(sums), "go.mod": string(module)} {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	goThere := func(args ...string) string {
		cmd := exec.CommandContext(t.Context(), "go", args...)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, out)
		}
		return string(out)
	}
	goThere("mod", "edit", "-module", "example.com/outside", "-require", path+"@v0.0.0", "-replace", path+"="+root)

	s := serve(t)
	s.post(`{"src":"cat","dst":"cafe"}`)
	if got, want := goThere("run", ".", s.socket), "engine: [shop]\nexact: 2\ndaemon: [cafe]\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
