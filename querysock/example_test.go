package querysock_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

func ExampleClient() {
	socket, stop := serveFollows() // in place of `thicket serve --socket PATH`
	defer stop()

	ctx := context.Background()
	client := querysock.NewClient(socket)
	defer client.Close()

	core, err := client.Densest(ctx, querysock.DensestQuery{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v follow %v: density %.2f\n", core.Sources.IDs, core.Targets.IDs, core.Density)

	_, err = client.Vertex(ctx, querysock.VertexQuery{Vertex: "zed"})
	if refusal, ok := errors.AsType[*querysock.Error](err); ok {
		fmt.Println(refusal.Code)
	}
	// Output:
	// [ann bob cat] follow [shop1 shop2]: density 2.45
	// unknown_vertex
}

// serveFollows puts an engine of its own on a socket.
func serveFollows() (socket string, stop func()) {
	engine, err := maintain.New(maintain.Config{Indexes: maintain.AllIndexes})
	if err != nil {
		log.Fatal(err)
	}
	for _, fan := range []string{"ann", "bob", "cat"} {
		if err := engine.Apply([]maintain.Update{{Src: fan, Dst: "shop1"}, {Src: fan, Dst: "shop2"}}); err != nil {
			log.Fatal(err)
		}
	}

	socket = filepath.Join(os.TempDir(), fmt.Sprintf("thicket-%d.sock", os.Getpid()))
	listener, err := querysock.Listen(socket, 0o600, "")
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- querysock.Serve(ctx, listener, querysock.NewHandler(engine, querysock.Options{})) }()
	return socket, func() {
		cancel()
		if err := <-served; err != nil {
			log.Fatal(err)
		}
	}
}
