package unpack

import (
	"archive/tar"
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/internal/termtext"
)

// members holds, by name, how to visit each file of an archive or folder.
type members map[string]func() error

func (f File) member(name string) File {
	f.Name += ": " + termtext.Line(name)
	return f
}

func (w Walker) zip(ctx context.Context, f File) error {
	archive, err := zip.NewReader(f, f.Size())
	if err != nil {
		return f.damaged("zip", err)
	}
	found := members{}
	for _, m := range archive.File {
		if m.Name == "xl/workbook.xml" || m.Name == "META-INF/manifest.xml" {
			return f.fail(errors.New("this is a spreadsheet workbook: save its sheet as CSV"))
		}
		if m.Mode().IsRegular() {
			found[m.Name] = func() error {
				if encrypted := m.Flags&1 != 0; encrypted {
					return f.fail(errors.New("the zip archive has a password: unpack it yourself"))
				}
				return w.undo(ctx, f.member(m.Name), "zip", func() (io.Reader, error) { return m.Open() }, w.open)
			}
		}
	}
	return w.visitMembers(f, found)
}

func (w Walker) tar(ctx context.Context, f File) error {
	const block = 512
	archive, found := tar.NewReader(f.SectionReader), members{}
	for end := int64(0); ; {
		m, err := archive.Next()
		if errors.Is(err, io.EOF) {
			if f.Size() >= end+block {
				return w.visitMembers(f, found)
			}
			err = io.ErrUnexpectedEOF // cut between two members, which the tar package lets pass
		}
		if err != nil {
			return f.damaged("tar", err)
		}
		start, _ := f.Seek(0, io.SeekCurrent) // this cannot fail
		end = start + m.Size
		if m.Typeflag == tar.TypeReg {
			found[m.Name] = func() error {
				return w.open(ctx, f.member(m.Name).inner("tar", io.NewSectionReader(f, start, m.Size)))
			}
		}
	}
}

func (w Walker) folder(ctx context.Context, f File, folder string) error {
	found := members{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		full := filepath.Join(folder, name)
		if info, err := os.Stat(full); err == nil && info.Mode().IsRegular() {
			found[name] = func() error { return w.Walk(ctx, full) }
		}
		return nil
	})
	if err != nil {
		return f.fail(err)
	}
	return w.visitMembers(f, found)
}

func (w Walker) visitMembers(f File, found members) error {
	names, err := pick(slices.Sorted(maps.Keys(found)), w.Member)
	if err != nil {
		return f.fail(err)
	}
	for _, name := range names {
		if err := found[name](); err != nil {
			return err
		}
	}
	return nil
}

var (
	notData = regexp.MustCompile(`(?i)(^|/)(\.[^./]|__MACOSX/|_SUCCESS|_(common_)?metadata$|read_?me|licen[cs]e|citation|meta\.|ent\.)|\.(md|html?|pdf|png|jpg|bib|py)$`)
	// Edge lists as KONECT names them, and as most others do.
	edgeLists = []*regexp.Regexp{regexp.MustCompile(`(^|/)out\.[^/]+$`), regexp.MustCompile(`(?i)(^|[/._-])edge(s|_?list)([._-][^/]*)?$`)}
	digits    = regexp.MustCompile(`[0-9]+`)
)

// pick chooses the members that match the pattern, or else the one data file or its numbered parts.
func pick(all []string, pattern string) ([]string, error) {
	if pattern != "" {
		matching := filter(all, func(name string) bool {
			whole, _ := path.Match(pattern, name) // a malformed pattern matches nothing
			base, _ := path.Match(pattern, path.Base(name))
			return whole || base
		})
		if len(matching) == 0 {
			return nil, fmt.Errorf("--member %s matches none of %s", termtext.ID(pattern), list(all))
		}
		return matching, nil
	}
	names := filter(all, func(name string) bool { return !notData.MatchString(name) })
	if len(names) == 0 {
		return nil, fmt.Errorf("no data file among its %d members: pick one with --member", len(all))
	}
	for _, edgeList := range edgeLists {
		if matching := filter(names, edgeList.MatchString); len(matching) > 0 {
			names = matching
			break
		}
	}
	for _, name := range names {
		if digits.ReplaceAllString(name, "0") != digits.ReplaceAllString(names[0], "0") {
			return nil, fmt.Errorf("it holds several files (%s): pick with --member NAME, or merge them with --member '*%s'",
				list(names), termtext.Line(path.Ext(name)))
		}
	}
	// Part 2 comes before part 10.
	slices.SortStableFunc(names, func(a, b string) int { return len(a) - len(b) })
	return names, nil
}

func filter(names []string, keep func(string) bool) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !keep(name) })
}

func list(names []string) string {
	return strings.TrimSpace(termtext.List(names[:min(len(names), 8)], len(names)))
}
