package ingest_test

import (
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
)

type mapping = ingest.Mapping

const arrival = 1800000000

func decodeBody(t testing.TB, m mapping, body string) (updates string, leftOut int, err error) {
	t.Helper()
	decoder, err := ingest.NewDecoder(m, nil)
	if err != nil {
		t.Fatal(err)
	}
	decoded, leftOut, err := decoder.Decode(t.Context(), []byte(body), time.Unix(arrival, 0))
	var spelled []string
	for _, u := range decoded {
		spelled = append(spelled, strings.Replace(spell(u), "@1800000000", "", 1))
	}
	return strings.Join(spelled, " "), leftOut, err
}

func lines(records ...string) string { return strings.Join(records, "\n") + "\n" }

func change(op, before, after string) string {
	return `{"before":` + before + `,"after":` + after + `,"op":"` + op + `","source":{"table":"follows","ts_ms":1700000000000},"ts_ms":1700000000900}`
}

const (
	row12 = `{"id":1,"follower_id":1,"followee_id":2,"state":"on"}`
	row13 = `{"id":1,"follower_id":1,"followee_id":3,"state":"on"}`
	off13 = `{"id":1,"follower_id":1,"followee_id":3,"state":"off"}`
)

// Each of these means the same in a request and in a file.
var shapes = map[string]struct {
	mapping    mapping
	text, want string
	leftOut    int
}{
	"usual names":         {text: `{"follower_id":1,"followee_id":2,"ts":1700000000000,"amount":"12.50"}`, want: "1>2@1700000000*12.5"},
	"another time name":   {text: `{"src":"a","dst":"b","timestamp":"2023-11-14T22:13:20Z"}`, want: "a>b@1700000000"},
	"camel case":          {text: `{"senderId":"a","receiverId":"b","paidAt":"14 Nov 2023 22:13:20","updatedAt":"2024-01-01"}`, want: "a>b@1700000000"},
	"a date by its value": {text: `{"from":"a","to":"b","zeit":"2023-11-14 22:13:20","birthday":"1990-01-01"}`, want: "a>b@1700000000"},
	"an end's own time":   {text: `{"from":{"id":"a","joined_on":"2001-01-01"},"to":{"id":"b"},"sent_at":1700000000}`, want: "a>b@1700000000"},
	"date and time apart": {text: `{"from":"a","to":"b","date":"2023-11-14","time":"22:13:20"}`, want: "a>b@1700000000"},
	"year, month, day":    {text: `{"from":"a","to":"b","year":2023,"month":11,"day":14}`, want: "a>b@1699920000"},
	"a compact date":      {text: `{"from":"a","to":"b","date":20231114}`, want: "a>b@1699920000"},
	"a year":              {text: `{"citing":"a","cited":"b","year":1971}`, want: "a>b@31536000"},
	"money":               {text: `{"payer":"a","payee":"b","amount":"$1,234.50"}`, want: "a>b*1234.5"},
	"Python's NaN":        {text: `{"from":1,"to":2,"amount":NaN}`, want: "1>2"},
	"wrapped values":      {text: `{"from":{"string":"a"},"to":{"$oid":"b"},"ts":{"$date":{"$numberLong":"1700000000000"}}}`, want: "a>b@1700000000"},
	"names that vary":     {text: lines(`{"from":"a","to":"b"}`, `{"payer":"c","payee":"d"}`, `{"src":"e","dst":"f"}`), want: "a>b c>d e>f"},
	"pretty":              {text: "{\n  \"from\": 1,\n  \"to\": 2\n}\n{\n  \"from\": 2,\n  \"to\": 3\n}\n", want: "1>2 2>3"},
	"lines of all sorts":  {text: lines(`{"from":1,"to":2}`, "{\n \"from\": 2,\n \"to\": 3\n}", `[{"from":3,"to":4},{"from":4,"to":5}]`, "null"), want: "1>2 2>3 3>4 4>5", leftOut: 1},
	"no payee":            {text: lines(`{"from":"a","to":null}`, `{"from":"a","to":"b"}`), want: "a>b", leftOut: 1},
	"kinds that remove": {
		text: lines(`{"type":"follow","user":1,"friend":2}`, `{"type":"unfollow","user":1,"friend":2}`, `{"event":"UserUnfollowed","user":1,"friend":3}`, `{"event":"refund","user":1,"friend":4}`),
		want: "1>2 -1>2 -1>3 1>4",
	},
	"pages of a reply": {text: lines(`{"ok":1,"body":{"list":[{"from":1,"to":2}]}}`, `{"ok":1,"body":{"list":[{"from":2,"to":3}]}}`), want: "1>2 2>3"},
	"an unknown envelope": {
		text: lines(`{"type":"insert","ts":1700000000,"data":{"from":1,"to":2}}`, `{"type":"delete","ts":1700000001,"data":{"from":1,"to":2}}`),
		want: "1>2@1700000000 -1>2@1700000001",
	},

	"paths":            {mapping: mapping{Columns: "src=actor.login,dst=repo.name"}, text: `{"actor":{"id":1,"login":"a"},"repo":{"name":"b"},"created_at":1700000000}`, want: "a>b@1700000000"},
	"a dot in a name":  {mapping: mapping{Columns: "src=user.id,dst=$.Path[1]"}, text: `{"user.id":"a","path":["x","b"]}`, want: "a>b"},
	"a list":           {text: lines(`{"from":"a","to":["b","c"]}`, `{"from":"a","to":[]}`), want: "a>b a>c", leftOut: 1},
	"a list of things": {mapping: mapping{Columns: "src=user,dst=items[].sku,weight=items.n"}, text: `{"user":"a","items":[{"sku":1,"n":2},{"sku":2}]}`, want: "a>1*2 a>2"},
	"own form, beside paths": {
		mapping: mapping{Columns: "src=a.id,dst=b.id,time=at", TimeFormat: "ms"},
		text:    lines(`{"a":{"id":1},"b":{"id":2},"at":1500}`, `{"src":"x","dst":"y","time":2}`, `{"op":"remove_vertex","vertex":1,"time":3}`),
		want:    "1>2@1.5 x>y@2 -1@3",
	},
	"own form, turned round": {mapping: mapping{Columns: "src=dst,dst=src"}, text: `{"src":"a","dst":"b"}`, want: "b>a"},
	"rows by their places":   {mapping: mapping{Columns: "-,dst,src,time"}, text: `x,"b, c",a,1700000000,y`, want: "a>b, c@1700000000"},
	"both ways, apart":       {mapping: mapping{Undirected: true, Bipartite: true}, text: `{"user":1,"item":1}`, want: "src:1>dst:1 dst:1>src:1"},
	"a zone":                 {mapping: mapping{Timezone: time.FixedZone("", 3600), TimeFormat: "dmy"}, text: `{"from":1,"to":2,"date":"02/01/1970 01:00"}`, want: "1>2@86400"},

	"filters": {
		mapping: mapping{Where: `type in ["on", "off"]`, RemoveWhere: `type == "off"`},
		text:    lines(`{"type":"on","from":1,"to":2}`, `{"type":"view","page":3}`, `{"src":1,"dst":9}`, `{"type":"off","from":1,"to":2}`, `{"op":"remove_vertex","vertex":5}`),
		want:    "1>2 -1>2 -5", leftOut: 2,
	},
	"loose types": {
		mapping: mapping{Where: `amount > 10 && !test && code != "7" || geo.country == "FR" || "vip" in tags`},
		text: lines(`{"from":1,"to":2,"amount":"12"}`, `{"from":1,"to":3}`, `{"from":1,"to":4,"amount":11,"test":"true"}`, `{"from":1,"to":5,"amount":11,"code":7}`,
			`{"from":1,"to":6,"geo":{"country":"FR"}}`, `{"from":1,"to":7,"geo":null,"tags":["vip"]}`),
		want: "1>2*12 1>6 1>7", leftOut: 3,
	},
	"nulls and lists in a filter": {
		mapping: mapping{Where: `any(parts, .ok) && len(parts.ok) == 2`, RemoveWhere: `gone_at != null`},
		text:    lines(`{"from":1,"to":2,"parts":[{"ok":false},{"ok":true}]}`, `{"from":1,"to":3}`, `{"from":1,"to":2,"gone_at":5,"parts":[{"ok":true},{"ok":true}]}`),
		want:    "1>2 -1>2", leftOut: 1,
	},
	"a filter on rows":   {mapping: mapping{Where: "weight >= 2"}, text: "a b 1 1700000000\na c 2 1700000000\n", want: "a>c@1700000000*2", leftOut: 1},
	"ops of one's own":   {mapping: mapping{RemoveWhere: `op == "D"`}, text: lines(`{"op":"I","from":1,"to":2}`, `{"op":"D","from":1,"to":2}`), want: "1>2 -1>2"},
	"a filter overrules": {mapping: mapping{RemoveWhere: "false"}, text: `{"type":"post_deleted","from":1,"to":2}`, want: "1>2"},

	"Debezium": {
		text: lines(change("r", "null", row12), change("u", row12, row12), change("u", row12, row13), change("d", row13, "null")),
		want: "1>2@1700000000 1>2@1700000000 -1>2@1700000000 1>3@1700000000 -1>3@1700000000",
	},
	"Debezium, a row's time": {
		text: lines(change("c", "null", `{"from":1,"to":2,"created_at":1600000000000000}`), change("d", `{"from":1,"to":2,"created_at":0}`, "null")),
		want: "1>2@1600000000 -1>2@1700000000",
	},
	"Debezium, filtered": {
		mapping: mapping{Columns: "src=followee_id,dst=after.follower_id", Where: `source.table == "follows" && state == "on"`},
		text:    lines(change("c", "null", off13), change("u", off13, row13), change("u", row13, off13), change("d", off13, "null"), change("d", `{"follower_id":1,"followee_id":3,"state":null}`, "null")),
		want:    "3>1@1700000000 -3>1@1700000000 -3>1@1700000000", leftOut: 2,
	},
	"Debezium, soft deletes": {mapping: mapping{RemoveWhere: `state == "off"`}, text: change("u", row13, off13), want: "-1>3@1700000000"},
	"Debezium, with its schema": {
		text: `{"schema":{"type":"struct","fields":[{"field":"before"},{"field":"after","fields":[{"field":"from"},{"field":"to"},` +
			`{"field":"amount","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"2"}},{"field":"date","name":"io.debezium.time.Date"}]}]},` +
			`"payload":` + change("c", "null", `{"from":1,"to":2,"amount":"BOI=","date":2}`) + `}`,
		want: "1>2@172800*12.5",
	},
	"Debezium for MongoDB": {text: change("c", "null", `"{\"from\":{\"$oid\":\"a\"},\"to\":\"b\"}"`), want: "a>b@1700000000"},
	"Debezium, flattened": {
		text: lines(`{"from":1,"to":2,"__deleted":"false","__op":"c","__source_ts_ms":1700000000000}`, `{"from":1,"to":2,"__deleted":"true","__source_ts_ms":1700000001000}`),
		want: "1>2@1700000000 -1>2@1700000001",
	},
	"CloudEvents": {
		mapping: mapping{Where: `type startsWith "com.x."`},
		text: lines(`{"specversion":"1.0","id":"1","source":"/web","type":"com.x.follow.created","time":"2023-11-14T22:13:20Z","data":{"from":1,"to":2}}`,
			`{"specversion":"1.0","id":"2","source":"/web","type":"com.y.ping"}`,
			`{"specversion":"1.0","id":"3","source":"/web","type":"com.x.follow.deleted","time":"2023-11-14T22:13:21Z","data_base64":"eyJmcm9tIjoxLCJ0byI6Mn0="}`),
		want: "1>2@1700000000 -1>2@1700000001", leftOut: 1,
	},
	"CloudEvents, a subject": {mapping: mapping{Columns: "src=subject,dst=data.shop"}, text: `{"specversion":"1.0","type":"buy","subject":"a","data":{"shop":"b"}}`, want: "a>b"},
}

func TestARecordMeansTheSameInARequestAndInAFile(t *testing.T) {
	for name, c := range shapes {
		t.Run(name, func(t *testing.T) {
			if got, leftOut, err := decodeBody(t, c.mapping, c.text); got != c.want || leftOut != c.leftOut || err != nil {
				t.Errorf("\n got %s, %d left out, %v\nwant %s, %d left out", got, leftOut, err, c.want, c.leftOut)
			}
			m := c.mapping
			expectRead(t, options{
				Columns: m.Columns, Where: m.Where, RemoveWhere: m.RemoveWhere, TimeFormat: m.TimeFormat,
				Timezone: m.Timezone, Undirected: m.Undirected, Bipartite: m.Bipartite,
			}, c.text, c.want)
		})
	}
}

func TestARejectionNamesTheFlagThatHelps(t *testing.T) {
	for _, c := range []struct {
		mapping       mapping
		text, mention string
	}{
		{text: `{"id":7,"event_id":8,"actor":{"id":1,"login":"a"},"repo":{"name":"b"}}`, mention: "--columns src=actor.login,dst=repo.name"},
		{text: `{"a_id":1,"b_id":2,"c_id":3}`, mention: "--columns src=PATH,dst=PATH"},
		{text: `{"from":1,"to":2,"buyer":3,"seller":4}`, mention: "--columns src=from,dst=to or"},
		{text: `{"from":1,"to":2,"paid_at":1700000000,"sent_at":1600000000}`, mention: "--columns time=paid_at or"},
		{text: `{"from":1,"to":2,"start_time":1600000000,"paid_at":1700000000}`, mention: "--columns time=paid_at or"},
		{text: `{"from":1,"to":2,"date":"01/02/2024"}`, mention: "--time-format dmy"},
		{text: `{"from":1,"to":2,"date":19675}`, mention: "--time-format"},
		{text: `{"from":1,"to":2,"amount":"1,234"}`, mention: "--decimal"},
		{text: `{"from":1,"to":2,"op":"x"}`, mention: "--remove-where"},
		{text: `[{"from":1,"to":2},{"from":1,"to":2.5}]`, mention: "record 2: dst"},
		{text: `[{"from":1,"to":2},]`, mention: "invalid JSON"},
		{text: `{"type":"update","data":{"from":1,"to":3},"old":{"to":2}}`, mention: "--columns"},
		{text: "\x00\x00\x00\x00\x01\x02a\x02b", mention: "--schema-registry"},
		{text: change("d", `{"id":5}`, "null"), mention: "before lacks the edge's ends"},
		{text: change("d", `{"id":5,"from":0,"to":0}`, "null"), mention: "REPLICA IDENTITY FULL"},
		{text: `{"id":5,"from":0,"to":0,"__deleted":"true"}`, mention: "REPLICA IDENTITY FULL"},
		{text: change("t", "null", "null"), mention: "truncated"},
		{text: change("c", "null", `{"from":1,"to":2,"amount":"BOI="}`), mention: "decimal.handling.mode"},
		{text: `{"from":1,"to":[` + strings.Repeat("1,", 1<<19) + `1]}`, mention: "longer than"},
		{mapping{Undirected: true}, strings.Repeat(`{"from":1,"to":[`+strings.Repeat("2,", 1<<18)+"2]}\n", 4), "more than 2000000 updates"},
		{mapping{Columns: "src=user.nam,dst=to"}, `{"user":{"name":1},"to":2}`, "--columns wants user.nam"},
		{mapping{Columns: "time=zeit"}, `{"from":1,"to":2,"time":5}`, `no field "zeit"`},
	} {
		got, _, err := decodeBody(t, c.mapping, c.text)
		if err == nil || !strings.Contains(err.Error(), c.mention) {
			t.Errorf("%.100s: got %.100s, %v; want %q", c.text, got, err, c.mention)
		}
	}
}

func TestAMappedBodyPassesAnyMapping(t *testing.T) {
	m := mapping{Where: `type == "x"`, TimeFormat: "ms", Bipartite: true}
	if got, _, err := decodeBody(t, m, ingest.MappedLine+`{"src":"a","dst":"b","time":5}`); got != "a>b@5" {
		t.Errorf("%s, %v", got, err)
	}
}

func TestDumpsKeepKeysHeadersAndTimestamps(t *testing.T) {
	kcat := lines(`{"topic":"t","partition":0,"offset":0,"tstype":"create","ts":1700000000000,"headers":["shop","b"],"key":"a","payload":"{\"amount\":3}"}`,
		`{"topic":"t","partition":0,"offset":1,"ts":1700000001000,"headers":["shop","b"],"key":"a","payload":null}`)
	rpk := lines(`{"topic":"t","key":"a","value":"{\"amount\":3}","headers":[{"key":"shop","value":"b"}],"timestamp":1700000000000,"partition":0,"offset":0}`,
		`{"topic":"t","key":"a","value":"","headers":[{"key":"shop","value":"b"}],"timestamp":1700000001000,"partition":0,"offset":1}`)
	for _, dump := range []string{kcat, rpk} {
		expectRead(t, options{Columns: "src=@key,dst=@header.shop", Tombstones: true}, dump, "a>b@1700000000*3 -a>b@1700000001")
	}
}

func TestAMappingHasOneSpelling(t *testing.T) {
	a := mapping{Columns: "dst=b, src=a", Where: `type=='x'`, Timezone: time.UTC, Registry: ingest.SchemaRegistry{URL: "http://localhost", Password: "secret"}}
	if got, want := a.String(), `--columns 'src=a,dst=b' --where 'type == "x"'`; got != want || (mapping{}).String() != "" {
		t.Errorf("got %s, want %s", got, want)
	}
	for _, bad := range []mapping{
		{Columns: "source=a"}, {Where: `type = "x"`}, {Where: "nosuch(a)"}, {RemoveWhere: `"text"`}, {Where: "now() > at"},
		{TimeFormat: "fortnights"}, {Registry: ingest.SchemaRegistry{URL: "localhost:8081"}},
	} {
		if bad.Validate() == nil {
			t.Errorf("%+v is valid", bad)
		}
	}
}
