package ingest_test

import (
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/ingest"
)

func TestListsOfIDs(t *testing.T) {
	for _, c := range []struct{ name, file, content, want string }{
		{"plain", "a.txt", "ann\nzoë\n", "ann|zoë"},
		{"empty", "a.txt", "", ""},
		{"empty table", "a.csv", "", ""},
		{"Windows", "a.txt", "\ufeffann\r\n\r\n zoë \r\n", "ann|zoë"},
		{"old Mac", "a.txt", "ann\rzoë", "ann|zoë"},
		{"joined", "a.txt", "\ufeffann\n\ufeffzoë", "ann|zoë"},
		{"UTF-16", "a.txt", "\xff\xfea\x00\n\x00\xeb\x00", "a|ë"},
		{"Windows-1252", "a.txt", "ann\nzo\xeb\n", "ann|zoë"},
		{"notes", "a.txt", "# staff\nann  # the founder\nbob\tsupport\nc #1\n", "ann|bob|c #1"},
		{"commas in a list", "a.txt", "Lee, Ann\n", "Lee, Ann"},
		{"quotes", "a.txt", `"#1" # a tag` + "\n" + `" a ""b"""` + "\tnote", `#1| a "b"`},
		{"table", "a.CSV", "ann,staff\n,,\n\"Lee, Ann\",\"a, b\"\nbob \n", "ann|Lee, Ann|bob"},
		{"headed table", "a.csv", "# a, b\nreason;User ID\nstaff, old;ann\nshort\n", "ann"},
		{"packed table", "a.csv.gz", gzipped("id,why\nann,staff\n"), "ann"},
	} {
		ids, err := ingest.ReadIDs(t.Context(), save(t, c.file, c.content))
		if got := strings.Join(ids, "|"); err != nil || got != c.want {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
	for content, want := range map[string]string{"ann\n\"bob\n": "line 2", "ann\x00\n": "not a text file", "zoë\nzo\xeb\n": "one encoding"} {
		_, err := ingest.ReadIDs(t.Context(), save(t, "a.txt", content))
		expectMention(t, err, want)
	}
	_, err := ingest.ReadIDs(t.Context(), filepath.Join(t.TempDir(), "absent"))
	expectMention(t, err, "absent")
}

func TestLabels(t *testing.T) {
	want := map[string]bool{"007": true, "zoë": false}
	for _, content := range []string{
		"007,fraud\nzoë,legit\n",
		"# checked\n007 fraud\nzoë legit # by phone\n",
		"\ufeffLabels\r\n\r\nLabel;Account\r\nFraud;007\r\nLEGIT;zoë\r\n;cy\r\n",
		"id\tlabel\tnote\n007\tlegit\t\nzoë\tlegit\told friend\n007\tfraud\tchanged\n",
		",user_id,is_fraud\n0,007,1\n1,zoë,0\n",
		"id,fraud\n007,True\nzoë,False\n",
		",label\n007,fraud\nzoë,legit\n",
		`{"007":"fraud","zoë":"legit"}`,
		`{"label":"fraud","id":"007"}` + "\n" + `{"label":"legit","id":"zoë"}`,
		gzipped("007,fraud\nzo\xeb,legit\n"),
	} {
		if got, err := ingest.ReadLabels(t.Context(), save(t, "labels", content)); err != nil || !maps.Equal(got, want) {
			t.Errorf("%q: %v, %v", content, got, err)
		}
	}
	for _, content := range []string{"", "id,label\n", "# none yet\n"} {
		if got, err := ingest.ReadLabels(t.Context(), save(t, "labels", content)); err != nil || len(got) > 0 {
			t.Errorf("%q: %v, %v", content, got, err)
		}
	}
	for content, mention := range map[string]string{"a,fraud\nb,frod\n": "line 2", "a,frod\nb,legit\n": "line 1", "id,label\na,1\n": "fraud or legit"} {
		_, err := ingest.ReadLabels(t.Context(), save(t, "labels", content))
		expectMention(t, err, mention)
	}
}
