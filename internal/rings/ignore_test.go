package rings

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func readIgnoreOf(t *testing.T, file, content string) (Ignore, error) {
	path := filepath.Join(t.TempDir(), file)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadIgnore(path)
}

func TestIgnoreListsAsPeopleSaveThem(t *testing.T) {
	for _, c := range []struct{ name, file, content, want string }{
		{"plain", "a.txt", "ann\nzoë\n", "ann|zoë"},
		{"empty", "a.txt", "", ""},
		{"Windows", "a.txt", "\ufeffann\r\n\r\n zoë \r\n", "ann|zoë"},
		{"old Mac", "a.txt", "ann\rzoë", "ann|zoë"},
		{"joined", "a.txt", "\ufeffann\n\ufeffzoë", "ann|zoë"},
		{"UTF-16", "a.txt", "\xff\xfea\x00\n\x00\xeb\x00", "a|ë"},
		{"Windows-1252", "a.txt", "ann\nzo\xeb\n", "ann|zoë"},
		{"notes", "a.txt", "# staff\nann  # the founder\nbob\tsupport\nc #1\n", "ann|bob|c #1"},
		{"commas in a list", "a.txt", "Lee, Ann\n", "Lee, Ann"},
		{"quotes", "a.txt", `"#1" # a tag` + "\n" + `" a ""b"""`, ` a "b"|#1`},
		{"table", "a.CSV", "ann,staff\n,,\n\"Lee, Ann\",\"a, b\"\nbob \n", "Lee, Ann|ann|bob"},
		{"headed table", "a.csv", "reason;User ID\nstaff, old;ann\nshort\n", "ann"},
	} {
		ignore, err := readIgnoreOf(t, c.file, c.content)
		if got := strings.Join(slices.Sorted(maps.Keys(ignore)), "|"); err != nil || got != c.want {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
}

func TestBadIgnoreLists(t *testing.T) {
	for content, want := range map[string]string{
		"ann\n\"bob\n":  "line 2",
		"a\x00n\x00":    "not a text file",
		"zoë\nzo\xeb\n": "one encoding",
	} {
		if _, err := readIgnoreOf(t, "a.txt", content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	if _, err := ReadIgnore(filepath.Join(t.TempDir(), "absent")); err == nil {
		t.Error("a missing file is no error")
	}
}
