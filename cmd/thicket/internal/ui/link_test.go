package ui

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestLinkAddsEachModuleOnceAfterItsImports(t *testing.T) {
	script, err := link(fstest.MapFS{
		"main.js":  {Data: []byte("import {\r\n\tb,\r\n} from \"./lib/b.js\";\r\nimport { a } from \"./a.js\";\r\nb(a);")},
		"lib/b.js": {Data: []byte("import { a } from \"../a.js\";\nexport async function b() {}\nfunction hidden() {}")},
		"a.js":     {Data: []byte("export const a = 1;")},
	}, "main.js")
	must(t, err)
	want := `const modules = {};
modules["a.js"] = (() => {
const a = 1;
return { a };
})();
modules["lib/b.js"] = (() => {
const { a } = modules["a.js"];
async function b() {}
function hidden() {}
return { b };
})();
modules["main.js"] = (() => {
const {
	b,
} = modules["lib/b.js"];
const { a } = modules["a.js"];
b(a);
return {  };
})();
`
	if script != want {
		t.Errorf("got\n%s\nwant\n%s", script, want)
	}
}

func TestLinkRefusesWhatItCannotInline(t *testing.T) {
	for source, want := range map[string]string{
		`import { a } from "./main.js";`: "imports itself",
		`import { a } from "./none.js";`: "none.js",
		`import * as a from "./a.js";`:   "cannot inline",
		`export default 1;`:              "cannot inline",
		`const a = "</SCRIPT>";`:         "cannot inline",
	} {
		if _, err := link(fstest.MapFS{"main.js": {Data: []byte(source)}}, "main.js"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", source, err, want)
		}
	}
}
