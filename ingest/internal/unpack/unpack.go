// Package unpack finds the data in a path: it undoes compression, archives and text encodings,
// all told by content. What it hands on is whole, and can be read more than once.
package unpack

import (
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/thicket-graph/thicket/ingest/internal/scratch"
	"github.com/thicket-graph/thicket/internal/termtext"
)

const (
	maxLayers = 6 // stops an archive that holds itself

	// Edge lists pack to a half or a twentieth. What expands far more would only fill the disk.
	maxExpansion   = 250
	leastAllowance = 256 << 20
)

// ErrExpands is for a file that exceeds its [Allowance].
var ErrExpands = fmt.Errorf("it expands to more than %d times its size: if it is what you expect, unpack it yourself", maxExpansion)

// Allowance is how many bytes may be unpacked from a file, in all its layers and members.
func Allowance(size int64) int64 { return max(leastAllowance, maxExpansion*size) }

// File is Parquet, or UTF-8 text without a byte-order mark.
type File struct {
	*io.SectionReader
	Name   string   // for messages
	Layers []string // what was undone, outermost first

	allowance *int64 // what is left of the outermost file's
}

// Head returns up to n bytes from the start. A failure is left for the full read to report.
func (f File) Head(n int) string {
	head := make([]byte, min(int64(n), f.Size()))
	n, _ = f.ReadAt(head, 0)
	return string(head[:n])
}

// IsParquet tells Parquet from text.
func (f File) IsParquet() bool { return f.Head(5) == "PAR1\x15" }

func (f File) inner(layer string, content *io.SectionReader) File {
	return File{content, f.Name, append(slices.Clip(f.Layers), layer), f.allowance}
}

// Walker visits the data files in a path. Each error that it returns starts with a file's name.
type Walker struct {
	Stdin  io.Reader // what "-" reads
	Member string    // a pattern that picks an archive's members; "" picks by their names
	Visit  func(File) error
}

// Walk takes a file, a folder, a pipe or "-".
func (w Walker) Walk(ctx context.Context, path string) error {
	named := File{Name: termtext.Line(path)}
	if path == "-" {
		return w.stream(ctx, File{Name: "standard input"}, w.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return named.fail(errors.Unwrap(err))
	}
	defer file.Close()
	switch info, err := file.Stat(); {
	case err != nil:
		return err
	case info.IsDir():
		return w.folder(ctx, named, path)
	case !info.Mode().IsRegular():
		return w.stream(ctx, named, file)
	default:
		named.SectionReader = io.NewSectionReader(file, 0, info.Size())
		return w.open(ctx, named)
	}
}

func (f File) fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

// damaged words a failure to undo a layer, unless the layer is not to blame.
func (f File) damaged(layer string, err error) error {
	if errors.Is(err, context.Canceled) || errors.As(err, new(*fs.PathError)) {
		return f.fail(err)
	}
	return f.fail(fmt.Errorf("the %s data is truncated or damaged: %w", layer, err))
}

// stream copies input that can be read only once. The copy runs apart, since ctx cannot end a blocked read.
func (w Walker) stream(ctx context.Context, f File, input io.Reader) error {
	from, to := io.Pipe()
	defer from.Close()
	defer context.AfterFunc(ctx, func() { to.CloseWithError(ctx.Err()) })()
	go func() {
		_, err := io.Copy(to, input)
		to.CloseWithError(err)
	}()
	var copied scratch.Buffer
	defer copied.Close()
	if _, err := io.Copy(&copied, from); err != nil {
		return f.fail(err)
	}
	f.SectionReader = copied.Reader()
	return w.open(ctx, f)
}

func (w Walker) open(ctx context.Context, f File) error {
	if f.allowance == nil {
		f.allowance = new(Allowance(f.Size()))
	}
	if len(f.Layers) > maxLayers {
		return f.fail(fmt.Errorf("packed more than %d times over", maxLayers))
	}
	const tarMagicAt = 257
	switch head := f.Head(512); {
	case strings.HasPrefix(head[min(tarMagicAt, len(head)):], "ustar") && strings.Contains(head, "\x00"):
		return w.tar(ctx, f)
	case strings.HasPrefix(head, "PK\x03\x04"), strings.HasPrefix(head, "PK\x05\x06"):
		return w.zip(ctx, f)
	case strings.HasPrefix(head, "\x1f\x8b"):
		return w.undo(ctx, f, "gzip", func() (io.Reader, error) { return gzip.NewReader(f) }, w.open)
	case strings.HasPrefix(head, "BZh") && strings.HasPrefix(head[min(4, len(head)):], "1AY&SY"):
		return w.undo(ctx, f, "bzip2", func() (io.Reader, error) { return bzip2.NewReader(f), nil }, w.open)
	case strings.HasPrefix(head, "\xfd7zXZ\x00"):
		return w.undo(ctx, f, "xz", func() (io.Reader, error) { return xz.NewReader(f) }, w.open)
	case strings.HasPrefix(head, "\x28\xb5\x2f\xfd"), strings.HasPrefix(head, "\x50\x2a\x4d\x18"): // the second is pzstd's
		// A decoder without concurrency holds nothing that needs closing.
		return w.undo(ctx, f, "zstd", func() (io.Reader, error) { return zstd.NewReader(f, zstd.WithDecoderConcurrency(1)) }, w.open)
	case f.IsParquet():
		return w.visit(ctx, f)
	}
	return w.text(ctx, f)
}

func (w Walker) visit(_ context.Context, f File) error { return f.fail(w.Visit(f)) }

// undo reads a layer to its end, so that its checksum is tested before any row is believed.
func (w Walker) undo(ctx context.Context, f File, layer string, open func() (io.Reader, error), next func(context.Context, File) error) error {
	var content scratch.Buffer
	defer content.Close()
	r, err := open()
	if err == nil {
		_, err = io.Copy(&content, cancellable{ctx, io.LimitReader(r, *f.allowance+1)})
	}
	if err != nil {
		return f.damaged(layer, err)
	}
	*f.allowance -= content.Size()
	if *f.allowance < 0 {
		return f.fail(ErrExpands)
	}
	return next(ctx, f.inner(layer, content.Reader()))
}

type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}
