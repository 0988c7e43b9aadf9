package termtext

import "testing"

func TestID(t *testing.T) {
	for id, want := range map[string]string{
		"ann":           "ann",
		"é/日本":          "é/日本",
		"":              `""`,
		"a b":           `"a b"`,
		`"a"`:           `"\"a\""`,
		"\x1b[2J":       `"\x1b[2J"`,
		"\u009b2J":      `"\u009b2J"`,
		"a\nb\tc":       `"a\nb\tc"`,
		"txt\u202e.exe": `"txt\u202e.exe"`,
		"\x9b":          `"\x9b"`,
	} {
		if got := ID(id); got != want {
			t.Errorf("ID(%q) = %s, want %s", id, got, want)
		}
	}
}

func TestList(t *testing.T) {
	if got, want := List([]string{"a", "b c"}, 5), `a "b c" … and 3 more`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLine(t *testing.T) {
	if got, want := Line("it's \"x\"\n\x1b[0m\x9b"), `it's "x"\n\x1b[0m`+"\uFFFD"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestJSON(t *testing.T) {
	for text, want := range map[string]string{
		"{\"é\":1}\n":                   "{\"é\":1}\n",
		"[\"a\x7f\u009bé\U000e0041z\"]": `["a\u007f\u009bé\udb40\udc41z"]`,
	} {
		if got := string(JSON([]byte(text))); got != want {
			t.Errorf("JSON(%q) = %s, want %s", text, got, want)
		}
	}
}
