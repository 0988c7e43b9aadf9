package ingest_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

// Every form in this file, and every file in testdata/saved, holds these four edges.
const fourEdges = "ann>bob@1700000000*2.5 bob>Zoë@1700000060 Zoë>ann@1700000120*4 ann>Zoë@1700086400"

// form writes the edges in a pattern of src, dst, weight and time, with times in a layout or, for "", in seconds.
func form(head, pattern, layout string) string {
	for i, e := range []struct {
		src, dst, weight string
		time             int64
	}{{"ann", "bob", "2.5", 1700000000}, {"bob", "Zoë", "1", 1700000060}, {"Zoë", "ann", "4", 1700000120}, {"ann", "Zoë", "1", 1700086400}} {
		at := fmt.Sprint(e.time)
		if layout != "" {
			at = time.Unix(e.time, 0).UTC().Format(layout)
		}
		head += strings.NewReplacer("SRC", e.src, "DST", e.dst, "W", e.weight, "TIME", at, "ROW", fmt.Sprint(i)).Replace(pattern) + "\n"
	}
	return head
}

var cleanCSV = form("source,target,weight,timestamp\n", "SRC,DST,W,TIME", "")

func encoded(e encoding.Encoding, text string) string {
	text, _ = e.NewEncoder().String(text)
	return text
}

func savedForms() map[string]string {
	const object = `{"src":"SRC","dst":"DST","weight":W,"time":TIME}`
	forms := map[string]string{
		"clean":           cleanCSV,
		"BOM":             "\ufeff" + cleanCSV,
		"UTF-16LE":        encoded(utf.UTF16(utf.LittleEndian, utf.UseBOM), cleanCSV),
		"UTF-16BE":        encoded(utf.UTF16(utf.BigEndian, utf.UseBOM), cleanCSV),
		"UTF-16, no mark": encoded(utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), cleanCSV),
		"Windows-1252":    encoded(charmap.Windows1252, cleanCSV),
		"CRLF":            strings.ReplaceAll(cleanCSV, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(cleanCSV, "\n", "\r"),
		"no last newline": strings.TrimSpace(cleanCSV),
		"tabs":            strings.ReplaceAll(cleanCSV, ",", "\t"),
		"runs of spaces":  strings.ReplaceAll(cleanCSV, ",", "   "),
		"padded":          strings.ReplaceAll(cleanCSV, ",", " , "),
		"comma and tab":   form("", "SRC,\tDST,\tW,\tTIME", ""),
		"decimal commas":  strings.NewReplacer(",", ";", ".", ",").Replace(cleanCSV),
		"sep=":            "sep=;\n" + strings.ReplaceAll(cleanCSV, ",", ";"),
		"title":           "Follows, November\nExported 2023-11-16,,,\n\n" + cleanCSV,
		"empty rows":      strings.ReplaceAll(cleanCSV, "\n", "\n\n,,,\n"),
		"empty columns":   strings.ReplaceAll(cleanCSV, "\n", ",,\n"),
		"joined exports":  strings.Replace(cleanCSV, "Zoë,ann", "\ufeffsource,target,weight,timestamp\nZoë,ann", 1),
		"all quoted":      form(`"from","to","amount","date"`+"\n", `"SRC","DST","W","TIME"`, ""),
		"no header":       form("", "SRC DST W TIME", ""),
		"commented names": form("# time weight dst src\n", "TIME W DST SRC", ""),
		"pandas index":    form(",u,i,ts,rating\n", "ROW,SRC,DST,TIME.0,W", ""),
		"index twice":     form(",Unnamed: 0,user_id,item_id,ts,rating\n", "ROW,ROW,SRC,DST,TIME,W", ""),
		"index, no names": form("", "ROW,SRC,DST,W,TIME", ""),
		"pandas numbers":  form("0,1,2,3\n", "SRC,DST,W,TIME", ""),
		"order and case":  form("Created At,FOLLOWEE,note,Weight,Follower\n", "TIME,DST,\"two\nlines\",W,SRC", ""),
		"date and time":   form("from,to,amount,date,time\n", "SRC,DST,W,TIME", "2006-01-02,15:04:05"),
		"psql":            form(" src | dst | weight | ts\n-----+-----+--------+----\n", " SRC | DST | W | TIME", time.DateTime) + "(4 rows)\n",
		"Markdown":        form("| src | dst | weight | ts |\n|---|---|--:|---|\n", "| SRC | DST | W | TIME |", ""),
		"milliseconds":    form("", "SRC DST W TIME000", ""),
		"microseconds":    form("", "SRC DST W TIME000000", ""),
		"nanoseconds":     form("", "SRC DST W TIME000000000", ""),
		"exponents":       strings.ReplaceAll(form("", "SRC DST W TIMEe+09", ""), " 17", " 1.7"),
		"spreadsheet days": strings.NewReplacer("1700000000", "45244.92592593", "1700000060", "45244.92662037",
			"1700000120", "45244.92731481", "1700086400", "45245.92592593").Replace(cleanCSV),
		"an offset":     strings.ReplaceAll(form("", "SRC DST W TIME -0500", time.DateTime), " 22:", " 17:"),
		"a zone's name": strings.ReplaceAll(form("", "SRC,DST,W,TIME EST", time.DateTime), " 22:", " 17:"),
		"PM, in spaces": form("", "SRC DST W TIME", "1/2/2006 3:04:05 PM"),
		"JSON Lines":    form("", object, ""),
		"JSON array":    strings.TrimSuffix(form("[\n", object+",", ""), ",\n") + "]",
		"JSON, nested":  form("", "{\n \"from\": {\"id\": \"SRC\"},\n \"to\": {\"id\": \"DST\"},\n \"amount\": \"W\", \"created_at\": \"TIME\"\n}", time.RFC3339),
		"JSON document": strings.TrimSuffix(form(`{"count":4,"data":[`, object+",", ""), ",\n") + `],"next":null}`,
		"fenced CSV":    "```csv\n" + cleanCSV + "```\n",
		"fenced JSON":   form("```json\n// exported\n", object, "") + "```\n",
		"NetworkX":      form("", "SRC DST {'weight': W, 'time': TIME}", ""),
	}
	for _, layout := range []string{
		time.RFC3339, time.DateTime, time.RFC1123, time.RFC1123Z, time.RubyDate, time.ANSIC, "20060102T150405Z", "20060102150405",
		"2006-01-02 15:04:05.000000-07", "2006-01-02 15:04:05 UTC", "2006/01/02 15:04:05", "02/01/2006 15:04:05", "02.01.2006 15:04:05",
		"1/2/06 3:04:05 PM", "2-Jan-2006 15:04:05", "January 2, 2006 3:04:05 pm", "02/Jan/2006:15:04:05 -0700",
	} {
		forms[layout] = form("src,dst,weight,time\n", `SRC,DST,W,"TIME"`, layout)
	}
	return forms
}

// savedFiles returns what other programs wrote: pandas, Arrow and Python's archivers.
func savedFiles(t testing.TB) map[string]string {
	paths, _ := filepath.Glob("testdata/saved/*")
	files := map[string]string{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = string(content)
	}
	if len(files) == 0 {
		t.Fatal("testdata/saved is empty")
	}
	return files
}

func TestEverySavedFormGivesTheSameEdges(t *testing.T) {
	for _, forms := range []map[string]string{savedForms(), savedFiles(t)} {
		for name, content := range forms {
			t.Run(name, func(t *testing.T) {
				expectRead(t, options{}, content, fourEdges)
				if got, _, err := readPaths(t, options{}, save(t, "data", gzipped(content))); got != fourEdges {
					t.Errorf("in gzip: %s, %v", got, err)
				}
			})
		}
	}
}

func gzipped(content string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, content)
	w.Close()
	return packed.String()
}

// archived returns a zip and a tar archive of names and contents in turn.
func archived(members ...string) []string {
	var zipped, tarred strings.Builder
	z, w := zip.NewWriter(&zipped), tar.NewWriter(&tarred)
	for i := 0; i < len(members); i += 2 {
		member, _ := z.Create(members[i])
		_ = w.WriteHeader(&tar.Header{Name: members[i], Size: int64(len(members[i+1]))})
		_, _ = io.WriteString(io.MultiWriter(member, w), members[i+1])
	}
	z.Close()
	w.Close()
	return []string{zipped.String(), tarred.String()}
}

func TestChoosingAmongMembers(t *testing.T) {
	for _, archive := range archived("nodes.csv", "id,name\n1,x\n", "edges.csv", "1,2\n") {
		expectRead(t, options{}, archive, "1>2")
	}
	for _, archive := range archived("part-10.csv", "3,4\n", "part-9.csv", "1,2\n", "_SUCCESS", "") {
		expectRead(t, options{}, archive, "1>2 3>4")
	}
	for _, archive := range archived("likes.csv", "1,2\n", "follows.csv", "3,4\n") {
		_, _, err := readText(t, options{}, archive)
		expectMention(t, err, "likes.csv", "--member")
		expectRead(t, options{Member: "f*"}, archive, "3>4")
	}
	if got, _, err := readPaths(t, options{}, filepath.Dir(save(t, "part-0.csv", cleanCSV))); got != fourEdges {
		t.Errorf("a folder: %s, %v", got, err)
	}
}

func TestATruncatedArchiveIsNeverAShorterGraph(t *testing.T) {
	files := savedFiles(t)
	files["tar"] = archived("edges.csv", cleanCSV)[1]
	files["gzip"] = gzipped(cleanCSV) // the saved one has two members, and the first is a whole file
	for name, content := range files {
		if name == "pandas.csv" {
			continue
		}
		for size := 1; size < len(content); size += 1 + len(content)/150 {
			if got, summary, err := readText(t, options{}, content[:size]); err == nil && got != fourEdges {
				t.Errorf("%d bytes of %s were read as %q: %s", size, name, got, summary)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	var bomb bytes.Buffer
	w, _ := zstd.NewWriter(&bomb, zstd.WithEncoderLevel(zstd.SpeedFastest))
	_, _ = w.Write(bytes.Repeat([]byte("a b\n"), 1<<20))
	w.Close()
	layered := cleanCSV
	for range 10 {
		layered = gzipped(layered)
	}
	for mention, content := range map[string]string{
		"expands":                 strings.Repeat(bomb.String(), 70),
		"packed more than":        layered,
		"line 2: a row is longer": "a b\nb " + strings.Repeat("c", 5<<20),
		"line 1: a row is longer": `[{"src":"` + strings.Repeat("c", 5<<20),
		"no columns":              strings.Repeat("src,dst,", 100_000),
	} {
		_, _, err := readText(t, options{}, content)
		expectMention(t, err, mention)
	}
}

// Whatever the bytes, the reader either refuses them or yields valid updates in order, and prints nothing unsafe.
func FuzzReadFiles(f *testing.F) {
	for _, forms := range []map[string]string{savedForms(), savedFiles(f)} {
		for _, content := range forms {
			f.Add([]byte(content), false)
		}
	}
	for _, c := range readings {
		f.Add([]byte(c.text), true)
	}
	for _, c := range refusals {
		f.Add([]byte(c.text), true)
	}
	f.Fuzz(func(t *testing.T, content []byte, skipBad bool) {
		checkSafe := func(text string) {
			if strings.ContainsFunc(text, unicode.IsControl) {
				t.Errorf("unsafe to print: %q", text)
			}
		}
		data, err := ingest.ReadFiles(t.Context(), []string{"-"}, options{Stdin: bytes.NewReader(content), SkipBad: skipBad})
		if err != nil {
			checkSafe(err.Error())
			return
		}
		defer data.Close()
		checkSafe(strings.Join(data.Summaries(), ""))
		previous := int64(maintain.Never)
		for u, err := range data.Updates() {
			if err != nil || u.Time < previous {
				t.Fatalf("%+v follows the time %d: %v", u, previous, err)
			}
			previous = u.Time
			if _, err := ingest.Decode(ingest.AppendJSON(nil, &u), time.Now(), nil); err != nil {
				t.Fatalf("%+v cannot be sent: %v", u, err)
			}
		}
	})
}

func FuzzReadInfluence(f *testing.F) {
	for _, seed := range []string{"a 1\nb 2\n", "id;score\na;0,5\n", `{"a":1}`, `[{"id":1,"value":2}]`, ",0\na,1\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		updates, _, _ := ingest.ReadInfluence(t.Context(), save(t, "influence", content))
		for _, u := range updates {
			if err := u.Validate(); err != nil || u.Op != maintain.SetInfluence {
				t.Fatalf("%+v: %v", u, err)
			}
		}
	})
}

// BenchmarkReadFiles times both scans, the sort and the merge.
func BenchmarkReadFiles(b *testing.B) {
	for _, c := range []struct {
		name, head string
		rows       int
		pattern    string
		shuffle    int
	}{
		{"text", "", 1e6, "%d %d %[3]d", 1},
		{"shuffled", "", 1e6, "%d %d %[3]d", 7919},
		{"shuffled-10x", "", 1e7, "%d %d %[3]d", 7919},
		{"csv-dates", "source,target,amount,created_at\n", 1e6, "user%d,user%d,12.50,%[4]s", 1},
		{"json-lines", "", 1e6, `{"src":"user%d","dst":"user%d","time":%[3]d}`, 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := save(b, "edges", c.head+generate(c.rows, func(i int) string {
				at := 1700000000 + i*c.shuffle%c.rows
				return fmt.Sprintf(c.pattern, i*31%100_003, i*17%99_991, at, time.Unix(int64(at), 0).UTC().Format(time.RFC3339))
			}))
			for b.Loop() {
				data, err := ingest.ReadFiles(b.Context(), []string{path}, options{})
				if err != nil {
					b.Fatal(err)
				}
				for _, err := range data.Updates() {
					if err != nil {
						b.Fatal(err)
					}
				}
				data.Close()
			}
			b.ReportMetric(float64(c.rows*b.N)/b.Elapsed().Seconds(), "rows/s")
		})
	}
}
