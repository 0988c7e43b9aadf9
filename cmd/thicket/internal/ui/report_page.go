package ui

import (
	"bytes"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/internal/termtext"
	"github.com/thicket-graph/thicket/querysock"
)

//go:embed report.html
var reportTemplate string

// WriteFile writes the report, ending with the state that client answers from.
func (r *Report) WriteFile(ctx context.Context, path string, client *querysock.Client) error {
	found, err := r.gather(ctx, client)
	if err != nil {
		return err
	}
	page, err := render(r.title, found)
	if err != nil {
		return err
	}
	return os.WriteFile(path, page, 0o666)
}

func render(title string, found findings) ([]byte, error) {
	script, err := link(web, "report.js")
	if err != nil {
		return nil, err
	}
	style, err := joinStyles()
	if err != nil {
		return nil, err
	}
	page, err := template.New("report").Funcs(template.FuncMap{"lines": lines}).Parse(reportTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, map[string]any{
		"Title":    termtext.Line(title),
		"Policy":   fmt.Sprintf("%s; script-src %s; style-src %s", strictPolicy, hashSource(script), hashSource(style)),
		"Script":   template.JS(script),
		"Style":    template.CSS(style),
		"Findings": found,
		"Rosters":  rosters(found),
	})
	return out.Bytes(), err
}

func joinStyles() (string, error) {
	names, err := fs.Glob(web, "styles/*.css")
	sheets := make([]string, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		sheets[i], err = readText(web, names[i])
	}
	return strings.Join(sheets, "\n"), err
}

// hashSource names one inline script or style in a content policy.
func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// A roster lists a block's members in the page's own text, for grep and the browser's Find.
type roster struct {
	Name             string
	Sources, Targets querysock.Set
}

// rosters has the last core, the last rings and surges, and each earlier one as of its last alert.
func rosters(found findings) (all []roster) {
	if core := found.Core; core != nil && core.Edges > 0 {
		all = append(all, roster{"Densest core", core.Sources, core.Targets})
	}
	listed := map[string]bool{}
	for i, ring := range found.Rings {
		listed[ring.ID] = true
		all = append(all, roster{fmt.Sprintf("Ring %d %s", i+1, ring.ID), ring.Sources, ring.Targets})
	}
	for i, surge := range found.Surges {
		if surge.Kind != "burst" && !surge.InRing { // whose sources are ordinary, or listed with their ring
			listed[surge.ID] = true
			all = append(all, surgeRoster(fmt.Sprintf("Surge %d %s", i+1, surge.ID), surge))
		}
	}
	for _, alert := range slices.Backward(found.Alerts) {
		asOf := ", as of " + alert.Time.UTC().Format(time.DateTime) + " UTC"
		switch ring, surge := alert.Ring, alert.Surge; {
		case ring != nil && !listed[ring.ID]:
			listed[ring.ID] = true
			all = append(all, roster{ring.ID + asOf, ring.Sources, ring.Targets})
		case surge != nil && !listed[surge.ID]:
			listed[surge.ID] = true
			all = append(all, surgeRoster(surge.ID+asOf, *surge))
		}
	}
	return all
}

func surgeRoster(name string, surge querysock.Surge) roster {
	return roster{name, surge.Sources, querysock.NewSet([]string{surge.Target}, querysock.All)}
}

// markup escapes no more than an element's text needs. A template would also
// rewrite + and ', and grep would then miss a phone number.
var markup = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func lines(set querysock.Set) template.HTML {
	var text strings.Builder
	for _, id := range set.IDs {
		text.WriteString(markup.Replace(termtext.Line(id)) + "\n")
	}
	if left := set.Size - len(set.IDs); left > 0 {
		fmt.Fprintf(&text, "… and %d more\n", left)
	}
	return template.HTML(text.String())
}
