package ingest_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

type options = ingest.FileOptions

func save(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// spell writes an add as "src>dst@seconds*weight", less a missing time and a weight of 1.
func spell(u maintain.Update) string {
	text := map[maintain.Op]string{
		maintain.Add: u.Src + ">" + u.Dst, maintain.Remove: "-" + u.Src + ">" + u.Dst,
		maintain.RemoveVertex: "-" + u.Vertex, maintain.Tick: "tick",
	}[u.Op]
	if u.Op == maintain.SetInfluence {
		return fmt.Sprint(u.Vertex, "=", u.Value)
	}
	if u.Time != maintain.Never {
		text += "@" + strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%d.%09d", u.Time/1e9, u.Time%1e9), "0"), ".")
	}
	if u.Op == maintain.Add && u.Weight != 1 {
		text += fmt.Sprint("*", u.Weight)
	}
	return text
}

func readPaths(t testing.TB, o options, paths ...string) (updates, summary string, err error) {
	t.Helper()
	data, err := ingest.ReadFiles(t.Context(), paths, o)
	if err != nil {
		return "", "", err
	}
	defer data.Close()
	var spelled []string
	for u, err := range data.Updates() {
		if err != nil {
			t.Fatal(err)
		}
		spelled = append(spelled, spell(u))
	}
	if len(spelled) != data.Len() {
		t.Errorf("%d updates, but Len is %d", len(spelled), data.Len())
	}
	return strings.Join(spelled, " "), strings.Join(data.Summaries(), "\n"), nil
}

func readText(t testing.TB, o options, text string) (updates, summary string, err error) {
	t.Helper()
	o.Stdin = strings.NewReader(text)
	return readPaths(t, o, "-")
}

func expectRead(t *testing.T, o options, text, want string) (summary string) {
	t.Helper()
	got, summary, err := readText(t, o, text)
	if got != want || err != nil {
		t.Errorf("%.300q\n got %.300s, %v\nwant %.300s\n%s", text, got, err, want, summary)
	}
	return summary
}

func expectMention(t *testing.T, text any, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(text), part) {
			t.Errorf("%q lacks %q", fmt.Sprint(text), part)
		}
	}
}

// generate returns count lines.
func generate(count int, line func(i int) string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

var readings = map[string]struct {
	options    options
	text, want string
}{
	"leading zeros":       {text: "007 7\n7 07\n", want: "007>7 7>07"},
	"past 2^53":           {text: `{"src":9007199254740992,"dst":9007199254740993}`, want: "9007199254740992>9007199254740993"},
	"0 and NA":            {text: "from,to\n0,NA\nNA,null\n", want: "0>NA NA>null"},
	"NA first":            {text: "NA,0\n0,1\n1,NA\n", want: "NA>0 0>1 1>NA"},
	"URLs":                {text: "http://a/#x http://b/?p=1%20\nhttp://b/ http://a/#x\n", want: "http://a/#x>http://b/?p=1%20 http://b/>http://a/#x"},
	"hashtags":            {text: "# tags\n#go ann\nann #go\n", want: "#go>ann ann>#go"},
	"BOM":                 {text: "\ufeff1 2\n2 1\n", want: "1>2 2>1"},
	"quotes":              {text: "src,dst\n\"Lee, Ann\",\"say \"\"hi\"\"\"\n\" b \",5\"\n", want: `Lee, Ann>say "hi"  b >5"`},
	"spaces in TSV":       {text: "Ann Lee\tBob Ray\nBob Ray\tCy Po\n", want: "Ann Lee>Bob Ray Bob Ray>Cy Po"},
	"commas in TSV":       {text: "a,1\tb,2\nb,2\tc,3\n", want: "a,1>b,2 b,2>c,3"},
	"commas in names":     {text: "Lee, A;Ray, B\nRay, B;Po, C\n", want: "Lee, A>Ray, B Ray, B>Po, C"},
	"bars in CSV":         {text: "auth|1,auth|2\nauth|2,auth|3\n", want: "auth|1>auth|2 auth|2>auth|3"},
	"IPv6":                {text: "fe80::1 fe80::2\nfe80::2 fe80::3\n", want: "fe80::1>fe80::2 fe80::2>fe80::3"},
	"IPv4":                {text: "10.0.0.1,10.0.0.2,1700000000\n10.100.200.100,10.0.0.1,1700000001\n", want: "10.0.0.1>10.0.0.2@1700000000 10.100.200.100>10.0.0.1@1700000001"},
	"IDs like a header":   {text: "node1 node2\nnode3 node4\n", want: "node1>node2 node3>node4"},
	"letters":             {text: "u v\nx y\n", want: "u>v x>y"},
	"words like a header": {text: "cat dog\nfrom to\nto cat\n", want: "cat>dog from>to to>cat"},
	"unusual header":      {text: "account,follows\nann,bob\n", want: "ann>bob"},
	"header over numbers": {text: "a,b\n1,2\n", want: "1>2"},
	"twin names":          {text: "protein1 protein2 score kind\np q 7 x\n", want: "p>q*7"},
	"one row":             {text: "ann bob 1700000000", want: "ann>bob@1700000000"},
	"inline comment":      {text: "1 2\n2 3 # late\n3 1\n", want: "1>2 2>3 3>1"},
	"title, no header":    {text: "Who follows whom here\n1 2\n2 3\n", want: "1>2 2>3"},
	"repeat and loop":     {text: "a b\na b\na a\n", want: "a>b a>b a>a"},

	"SNAP":                  {text: "# Directed graph\n# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n0\t1\n", want: "0>1"},
	"SNAP undirected":       {text: "# Undirected graph: x.txt\n0\t1\n", want: "0>1 1>0"},
	"KONECT sym":            {text: "% sym unweighted\n% 2 2 2\n1 2\n2 2\n", want: "1>2 2>1 2>2"},
	"KONECT bip":            {text: "% bip unweighted\n1 1\n1 2\n", want: "src:1>dst:1 src:1>dst:2"},
	"KONECT dynamic":        {text: "% asym dynamic\n1 2 +1 5\n1 2 -1 5\n1 2 +1 5\n", want: "1>2@5 -1>2@5 1>2@5"},
	"KONECT -1 count":       {text: "% asym unweighted\n1 2 +1 5\n1 2 -1 6\n", want: "1>2@5 -1>2@6"},
	"KONECT signed":         {text: "% asym signed\n1 2 1 5\n1 2 -1 6\n", want: "1>2@5 1>2@6*-1"},
	"KONECT tabs":           {text: "% asym positive\n1 2\t3 5\n2 1\t1 6\n", want: "1>2@5*3 2>1@6"},
	"signs, no banner":      {text: "1 2 1\n2 3 -1\n", want: "1>2 2>3*-1"},
	"Network Repo":          {text: "%comment\n1,2,1,1700000000\n2,3,2,1700000001\n", want: "1>2@1700000000 2>3@1700000001*2"},
	"matrix":                {text: "%%MatrixMarket matrix coordinate real general\n%\n3 3 2\n1 2 .5\n3 1 2e0\n", want: "1>2*0.5 3>1*2"},
	"symmetric matrix":      {text: "%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n", want: "2>1 1>2"},
	"oblong matrix":         {text: "%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 1\n", want: "src:1>dst:1"},
	"MovieLens":             {text: "1::11::5::978300760\n2::11::3::978302109\n", want: "1>11@978300760*5 2>11@978302109*3"},
	"JODIE":                 {text: "user_id,item_id,timestamp,state_label,comma_separated_list_of_features\n0,1,0.0,0,.1,.2\n1,2,36.0,0,.1,.2\n", want: "0>1@0 1>2@36"},
	"R":                     {text: "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", want: "a>b b>c"},
	"user and target":       {text: "ACTIONID\tUSERID\tTARGETID\n0\t5\t6\n", want: "5>6"},
	"user aside":            {text: "user,source,target\nx,a,b\n", want: "a>b"},
	"start and stop":        {text: "src,dst,stop_time,start_time\na,b,9,5\n", want: "a>b@5"},
	"German":                {text: "Von;An;Betrag;Datum\na;b;1.234,50;14.11.2023\n", want: "a>b@1699920000*1234.5"},
	"ones, then times":      {text: "1,2,1,7\n2,3,1,4\n", want: "2>3@4 1>2@7"},
	"IDs as large as times": {text: "214328887 34428380 2\n117116707 380580781 1\n", want: "214328887>34428380*2 117116707>380580781"},
	"Gephi":                 {text: "Source,Target,Type,Id,Weight\na,b,Undirected,0,2\nb,c,Directed,1,1\n", want: "a>b*2 b>a*2 b>c"},
	"Neo4j":                 {text: ":START_ID,role,:END_ID,:TYPE\na,x,b,KNOWS\n", want: "a>b"},
	"NetworkX":              {text: "a b {}\nb c {'weight': 2.5, 'note': 'x, y'}\n", want: "a>b b>c*2.5"},
	"node-link":             {text: `{"directed":false,"nodes":[{"id":1}],"links":[{"source":1,"target":2}],"graph":{}}`, want: "1>2 2>1"},
	"row with a list":       {text: `{"src":"a","dst":"b","links":[{"source":1,"target":2}]}`, want: "a>b"},
	"pairs in JSON":         {text: `[["a","b"],["b","c"]]`, want: "a>b b>c"},
	"ops in a column":       {text: "user,friend,action,ts\na,b,follow,5\na,b,unfollow,5\n", want: "a>b@5 -a>b@5"},
	"only a tick":           {text: `{"op":"tick","time":1700000000}`, want: "tick@1700000000"},
	"only a removal":        {text: `{"op":"remove_vertex","vertex":"a"}`, want: "-a"},
	"only influence":        {options: options{NeedTimes: true}, text: `{"op":"influence","vertex":"a","value":2}`, want: "a=2"},
	"every update": {
		text: `{"op":"influence","vertex":"b","value":0.7}
{"src":"a","dst":"b","time":1700000000,"weight":2.5}
{"op":"remove","src":"a","dst":"b","time":"2023-11-14T22:13:21Z"}
{"op":"remove_vertex","vertex":"a","time":1700000002000}
{"op":"tick","time":1700003600}`,
		want: "b=0.7 a>b@1700000000*2.5 -a>b@1700000001 -a@1700000002 tick@1700003600",
	},

	"third is weights":    {text: "a b 3\nb c 1\nc a 20\n", want: "a>b*3 b>c c>a*20"},
	"third is fractions":  {text: "a b 0.5\nb c 0.75\n", want: "a>b*0.5 b>c*0.75"},
	"third counts from 0": {text: "a b 0\nb c 5\nc a 9\n", want: "a>b@0 b>c@5 c>a@9"},
	"time before weight":  {text: "a b 1700000000 3\nb c 1700000001 2\n", want: "a>b@1700000000*3 b>c@1700000001*2"},
	"time first":          {text: "1700000000 4 5\n1700000020 5 6\n", want: "4>5@1700000000 5>6@1700000020"},
	"missing weights":     {text: "src,dst,weight\na,b,NA\nb,c,\nc,a,2\n", want: "a>b b>c c>a*2"},
	"money":               {text: "payer,payee,amount\na,b,\"$1,234.50\"\nb,c,-3\n", want: "a>b*1234.5 b>c*-3"},
	"nanoseconds":         {text: "a b 1700000000123456789\n", want: "a>b@1700000000.123456789"},
	"one unit for all":    {text: "a b 99999999000\nb c 100000001000\n", want: "a>b@99999999 b>c@100000001"},
	"unit in the name":    {text: "src,dst,time_ms\na,b,1500\n", want: "a>b@1.5"},
	"compact dates":       {text: "a b 20231114\n", want: "a>b@1699920000"},
	"whole days":          {text: "src,dst,date\na,b,45244\n", want: "a>b@1699920000"},
	"stable sort":         {text: "src,dst,op,time\na,b,add,9\na,b,remove,5\na,b,add,5\nc,d,add,5\n", want: "-a>b@5 a>b@5 c>d@5 a>b@9"},
	"day first, late":     {text: "a,b,01/02/2024\nb,c,13/02/2024\n", want: "a>b@1706745600 b>c@1707782400"},

	"--columns in order": {options{Columns: "dst,-,src,time"}, "b x a 3\n", "a>b@3"},
	"--columns by name":  {options{Columns: "src=Who,dst=whom,weight=none"}, "whom,amount,who\nb,2,a\n", "a>b"},
	"--columns op":       {options{Columns: "op=3"}, "% asym signed\n1 2 1 5\n1 2 -1 6\n", "1>2@5 -1>2@6"},
	"--time-format unit": {options{TimeFormat: "ms"}, "a b 1500\nb c 2500\n", "a>b@1.5 b>c@2.5"},
	"--time-format mdy":  {options{TimeFormat: "mdy"}, "a,b,01/02/2024\n", "a>b@1704153600"},
	"--time-format %":    {options{TimeFormat: "%Y|%j"}, "src,dst,time\na,b,2024|002\n", "a>b@1704153600"},
	"--timezone":         {options{Timezone: time.FixedZone("", 3600)}, "a,b,1970-01-02 01:00\nb,c,1970-01-02T01:00Z\n", "a>b@86400 b>c@90000"},
	"--decimal":          {options{Decimal: "comma"}, "a\tb\t1,234\n", "a>b*1.234"},
	"--undirected":       {options{Undirected: true}, "a b\n", "a>b b>a"},
	"--bipartite":        {options{Bipartite: true}, "1 1\n", "src:1>dst:1"},
	"--from and --until": {options{From: "20", Until: "1970-01-01 00:00:40"}, "a b 10\nb c 20\nc d 30\nd e 40\n", "b>c@20 c>d@30"},
	"a window settles":   {options{NeedTimes: true}, "a b 1\nb c 2\n", "a>b@1 b>c@2"},
	"--skip-bad":         {options{SkipBad: true}, "a,b,2024-01-02 00:00\nx,2024-01-02 00:00\nb,c,2024-01-02 00:00\nc,d,soon\n", "a>b@1704153600 b>c@1704153600"},
}

func TestReadings(t *testing.T) {
	for name, c := range readings {
		t.Run(name, func(t *testing.T) { expectRead(t, c.options, c.text, c.want) })
	}
}

var refusals = map[string]struct {
	options options
	text    string
	mention []string
}{
	"empty":            {text: "", mention: []string{"no rows"}},
	"only a header":    {text: "src,dst\n", mention: []string{"no rows"}},
	"one column":       {text: "a\nb\n", mention: []string{"no columns"}},
	"short row":        {text: "1 2\n\n3\n4 5\n", mention: []string{"standard input: line 3", "--skip-bad"}},
	"short first row":  {text: "3\n1 2\n4 5\n", mention: []string{"line 1"}},
	"slipped cell":     {text: "src,dst\na,b\nLee, Ann,c\nb,c\n", mention: []string{"line 3", "want 2 columns"}},
	"no target":        {text: "src,dst,amount\r\na,b,1\r\nTotal,,1\r\n", mention: []string{"line 3: dst: missing"}},
	"bad time":         {text: "src,dst,time\na,b,5\nb,c,soon\n", mention: []string{"line 3: time", "soon"}},
	"no such day":      {text: "a,b,2023-02-28\nb,c,2023-02-30\n", mention: []string{"line 2", "calendar"}},
	"infinity":         {text: "src,dst,weight\na,b,1\nb,c,inf\n", mention: []string{"line 3: weight"}},
	"rating in words":  {text: "src,dst,rating\na,b,good\n", mention: []string{"--columns weight=none"}},
	"open quote":       {text: "src,dst\n\"a,b\nb,c\n", mention: []string{"line 2", "quote"}},
	"long ID":          {text: "a " + strings.Repeat("x", 1025), mention: []string{"line 1: dst", "1024"}},
	"day or month":     {text: "a,b,01/02/2024\nb,c,03/02/2024\n", mention: []string{"01/02/2024", "--time-format dmy"}},
	"day and month":    {text: "a,b,13/02/2024\nb,c,02/13/2024\n", mention: []string{"line 1", "line 2"}},
	"two units":        {text: "a b 1700000000\nb c 1700000000000\n", mention: []string{"--time-format mixed"}},
	"times or weights": {text: "a b 1\nb c 2\n", mention: []string{"--columns time=3", "--columns weight=3"}},
	"remove or weight": {text: "1 2 1 1700000000\n1 2 -1 1700000001\n", mention: []string{"--columns op=3", "--columns weight=3"}},
	"thousands":        {text: "a\tb\t1,234\n", mention: []string{"--decimal"}},
	"two pairs":        {text: "from,to,buyer,seller\na,b,c,d\n", mention: []string{"--columns src=from,dst=to"}},
	"unknown names":    {text: "time,bank,acct,other\n1700000000,x,a,b\n", mention: []string{"--columns src="}},
	"triples":          {text: "ann follows bob\nbob follows cy\n", mention: []string{"--columns"}},
	"ticks, then IDs": {
		text:    generate(50, func(i int) string { return fmt.Sprint(20*i, 1100+i*7%40, 1100+i*11%40) }),
		mention: []string{"--columns time,src,dst"},
	},
	"large sources in order": {text: "1000000000 4000 5\n1000000007 35 1\n", mention: []string{"times or sources"}},
	"years or seconds":       {text: generate(30, func(i int) string { return fmt.Sprint("a b ", 1990+i) }), mention: []string{"--time-format %Y"}},
	"window, no times":       {options{NeedTimes: true}, "a b\n", []string{"no times", "--window"}},
	"a year as a time":       {options{From: "2004"}, "a b 1700000000\n", []string{"2004-01-01"}},
	"no such column":         {options{Columns: "src=x"}, "a,b\n1,2\n", []string{"no column x"}},
	"days or seconds":        {text: "src,dst,time\na,b,45244\n", mention: []string{"--time-format excel"}},
	"JSON, cut at first":     {text: "1,\"dst\":2}\n{\"src\":1,\"dst\":2}\n", mention: []string{"line 1", "JSON"}},
	"broken JSON":            {text: "{\"src\":1,\"dst\":2}\n{\"src\":1,\n", mention: []string{"line 2"}},
	"cut JSON array":         {text: `[{"src":1,"dst":2},`, mention: []string{"truncated"}},
	"cut document":           {text: `{"edges":[{"src":1,"dst":2}],"nodes":[1`, mention: []string{"truncated"}},
	"JSON by columns":        {text: `{"src":{"0":"a"},"dst":{"0":"b"}}`, mention: []string{"records"}},
	"deep JSON":              {text: `{"src":1,"dst":2,"x":` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + "}", mention: []string{"nested"}},
	"cut matrix":             {text: "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", mention: []string{"promises 2"}},
	"web page":               {text: "<!DOCTYPE html>\n<p>Not found</p>\n", mention: []string{"web page"}},
	"LFS pointer":            {text: "version https://git-lfs.github.com/spec/v1\nsize 12\n", mention: []string{"LFS"}},
	"binary":                 {text: "\x00\x01\x02\x03\x04\x05\x00\x00 \x07", mention: []string{"not text"}},
	"mixed encodings":        {text: "Zoë b\nZo\xeb c\n", mention: []string{"line 2", "UTF-8"}},
}

func TestRefusals(t *testing.T) {
	for name, c := range refusals {
		t.Run(name, func(t *testing.T) {
			got, summary, err := readText(t, c.options, c.text)
			if err == nil {
				t.Fatalf("read as %.200s\n%s", got, summary)
			}
			expectMention(t, err, c.mention...)
		})
	}
}

func TestLongColumnsOfNumbers(t *testing.T) {
	for want, third := range map[string]func(i int) int{
		"time=3":   func(i int) int { return i * 7919 % 1000 * 500 }, // shuffled, and counting from 0
		"weight=3": func(i int) int { return 1 + 5000/(1+i*7919%1000) },
	} {
		_, summary, err := readText(t, options{}, generate(1000, func(i int) string { return fmt.Sprint(i/10, i%37, third(i)) }))
		expectMention(t, fmt.Sprint(summary, err), want+";")
	}
}

func TestSummary(t *testing.T) {
	text := "Payments\nnote;to;from;date;amount\nx;b;a;14.11.2023;1,5\nx;a;a;13.11.2023;2\nx;b;a;soon;2\n"
	got := expectRead(t, options{SkipBad: true}, text, "a>a@1699833600*2 a>b@1699920000*1.5")
	const want = "standard input: 2 rows of CSV with semicolons; dst=to src=from time=date weight=amount (ignored: note); decimal commas; " +
		"day-first dates (UTC unless they say), 2023-11-13T00:00:00Z to 2023-11-14T00:00:00Z; sorted by time; 1 self-loop; " +
		"1 line skipped as a title; 1 bad row skipped, the first at line 5: time: \"soon\" is not a number or a date of a known spelling (--time-format takes a pattern)"
	if got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func TestIDsThatWereFloatsAreKeptAndPointedOut(t *testing.T) {
	expectMention(t, expectRead(t, options{}, "src,dst\n1,2.0\n2,1.23457E+17\n", "1>2.0 2>1.23457E+17"), "2 IDs like 2.0")
}

func TestAMatrixWithoutItsBanner(t *testing.T) {
	if got, _, err := readPaths(t, options{}, save(t, "m.mtx", "3 3 2\n1 2 4\n3 1 1\n")); got != "1>2*4 3>1" {
		t.Errorf("%s, %v", got, err)
	}
}

func TestFilesMergeByTime(t *testing.T) {
	first := save(t, "a.txt", "a b 1700000000\nb c 1700000002\n")
	second := save(t, "b.csv", "ts,to,from\n1700000001000,y,x\n1700000002000,z,y\n")
	got, _, err := readPaths(t, options{}, first, second)
	if want := "a>b@1700000000 x>y@1700000001 b>c@1700000002 y>z@1700000002"; got != want {
		t.Errorf("got %s, %v", got, err)
	}
	_, _, err = readPaths(t, options{}, first, save(t, "c.txt", "a b\n"))
	expectMention(t, err, "c.txt has none")
}

// The rows are more than memory is allowed to hold, so they are sorted in runs on disk.
func TestALargeFileIsSortedStably(t *testing.T) {
	const rows = 200_000
	padding := strings.Repeat("x", 200)
	text := generate(rows, func(i int) string { return fmt.Sprint(i, " ", padding, " ", 1700000000+i*7919%1000) })
	data, err := ingest.ReadFiles(t.Context(), []string{"-"}, options{Stdin: strings.NewReader(text)})
	if err != nil {
		t.Fatal(err)
	}
	defer data.Close()
	count, lastTime, lastRow := 0, int64(0), 0
	for u, err := range data.Updates() {
		row, _ := strconv.Atoi(u.Src)
		if err != nil || u.Dst != padding || u.Time != int64(1700000000+row*7919%1000)*1e9 || u.Time < lastTime || u.Time == lastTime && row <= lastRow {
			t.Fatalf("row %d at %d follows row %d at %d: %v", row, u.Time, lastRow, lastTime, err)
		}
		count, lastTime, lastRow = count+1, u.Time, row
	}
	if count != rows {
		t.Errorf("%d rows of %d", count, rows)
	}
}

func TestInfluenceFiles(t *testing.T) {
	for _, text := range []string{
		"007 0.5\nann 2\n",
		"vertex,value\n007,0.5\nann,2\n",
		"\ufeffScores\r\n\r\nScore;Node\r\n0,5;007\r\n2;ann\r\n",
		"who\tfollowers\n007\t0.5\nann\t2\n",
		"Account,Metric\nvertex,value\n007,0.5\nann,2\n",
		",0\n007,0.5\nann,2\n",
		",id,name,pagerank\n0,007,James,0.5\n1,ann,Ann,2\n",
		`{"007": 0.5, "ann": 2}`,
		`[{"id":"007","score":0.5},{"id":"ann","score":2}]`,
		`{"op":"influence","vertex":"007","value":0.5}` + "\n" + `{"op":"influence","vertex":"ann","value":2}`,
	} {
		updates, _, err := ingest.ReadInfluence(t.Context(), save(t, "influence", text))
		if err != nil || len(updates) != 2 || spell(updates[0]) != "007=0.5" || spell(updates[1]) != "ann=2" {
			t.Errorf("%q: %v, %v", text, updates, err)
		}
	}
	for text, mention := range map[string]string{"a 1\nb high\n": "line 2", "a b 1\nb c 2\n": "two columns"} {
		_, _, err := ingest.ReadInfluence(t.Context(), save(t, "influence", text))
		expectMention(t, err, mention)
	}
}
