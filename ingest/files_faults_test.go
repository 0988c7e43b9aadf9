package ingest_test

import (
	"fmt"
	"strings"
	"testing"
)

// Files that are easy to misread, by the kind of their trap.
var traps = map[string]struct {
	options    options
	text, want string
}{
	"a reply":               {text: `{"status":"1","message":"OK","result":[{"timeStamp":"1700000000","from":"a","to":"b","value":"5"}]}`, want: "a>b@1700000000*5"},
	"a deep reply":          {text: `{"errors":[],"data":{"users":[{"id":1}],"transfers":[{"from":{"id":"a"},"to":{"id":"b"}}]}}`, want: "a>b"},
	"a reply with a period": {text: `{"from":"2024-01-01","to":"2024-02-01","payments":[{"payer":"a","payee":"b"}]}`, want: "a>b"},
	"search hits":           {text: `{"took":3,"hits":{"total":1,"hits":[{"_id":"x","_score":1,"_source":{"sender":"a","recipient":"b"}}]}}`, want: "a>b"},
	"a time of no name":     {text: lines(`{"from":1,"to":2,"zeit":1700000000}`, `{"from":2,"to":3,"zeit":1700000001}`), want: "1>2@1700000000 2>3@1700000001"},

	"create and start":   {text: "createTime|fromId|toId|startTime\n1700000000000|1|2|1690000000000\n", want: "1>2@1700000000"},
	"sign-up and event":  {text: "from,to,signup_timestamp,paid_at\na,b,1600000000,1700000000\n", want: "a>b@1700000000"},
	"updated and event":  {text: "from,to,updated_at,sent_at\na,b,1710000000,1700000000\n", want: "a>b@1700000000"},
	"a birthday":         {text: "from,to,dob\na,b,1990-01-01\n", want: "a>b"},
	"one time, twice":    {text: "from,to,block_timestamp,block_date\na,b,1700000000,2023-11-14\n", want: "a>b@1700000000"},
	"year, month, day":   {text: "src,dst,Day,Month,Year\na,b,14,Nov,2023\n", want: "a>b@1699920000"},
	"and a time of day":  {text: "User,Card,Year,Month,Day,Time,Amount,Merchant Name\n0,1,2023,11,14,22:13,$2.50,-7\n", want: "0>-7@1699999980*2.5"},
	"down to seconds":    {text: "src,dst,tx_year,tx_month,tx_day,tx_hour,tx_minute,tx_second\na,b,2023.0,1.1e1,14,22,13,20\n", want: "a>b@1700000000"},
	"a date and an hour": {text: "src,dst,date,hour\na,b,2023-11-14,1\n", want: "a>b@1699923600"},
	"parts beside whole": {text: "src,dst,year,month,hour,sent_at\na,b,2023,11,22,2023-11-14 22:13:20\n", want: "a>b@1700000000"},
	"parts, no header":   {text: "a b 2023 11 14\nb c 2023 11 15\n", want: "a>b@1699920000 b>c@1700006400"},
	"hours":              {options{Columns: "time=step", TimeFormat: "h"}, "step,nameOrig,nameDest\n1.5,a,b\n", "a>b@5400"},
	"days by their name": {options{Columns: "time=day"}, "src,dst,day\na,b,2\n", "a>b@172800"},
	"years":              {options{NeedTimes: true}, "citing,cited,pub_year\na,b,1971.0\n", "a>b@31536000"},
	"a timeset":          {text: "Source,Target,timeset\na,b,\"<[2023-11-14T22:13:20Z, 2024-01-01T00:00:00Z]>\"\n", want: "a>b@1700000000"},

	"quotes that pair up":    {text: "user,item,title,time\nu,p,\"Best,1700000000\nv,q,12\",1700000001\n", want: "u>p@1700000000 v>q@1700000001"},
	"a quote in TSV":         {text: "user\titem\ttitle\nu\tp\t\"Best\nv\tq\tfine\n", want: "u>p v>q"},
	"a true line break":      {text: "user,item,review\nu,p,\"Good.\nYes, it is, really\"\nv,q,ok\n", want: "u>p v>q"},
	"colons and spaces":      {options{Columns: "src,dst,-,time"}, "u::m::slow start::1700000000\nv::n::so so::1700000001\n", "u>m@1700000000 v>n@1700000001"},
	"colons and titles":      {text: "u::Toy Story::3.5\nv::Big Fish::1.5\n", want: "u>Toy Story*3.5 v>Big Fish*1.5"},
	"colons inside IDs":      {text: "std::map std::pair\nstd::set std::less\n", want: "std::map>std::pair std::set>std::less"},
	"a header over codes":    {text: "Donor,Charity\nx1,y2\nx3,y2\nx4,y2\n", want: "x1>y2 x3>y2 x4>y2"},
	"a header of two roles":  {text: "mentor,mentee\nann,bob\n", want: "ann>bob"},
	"no header after all":    {options{Columns: "src=1,dst=2"}, "Al,Di\nann,bob\nbob,cy\ncy,ann\n", "Al>Di ann>bob bob>cy cy>ann"},
	"a comment like names":   {text: "#source and target\n1 2 1700000000\n2 3 1700000001\n", want: "1>2@1700000000 2>3@1700000001"},
	"a title like names":     {text: "Calls from people to people in March\n1 2\n2 3\n", want: "1>2 2>3"},
	"accounts beside banks":  {text: ",From Bank,Account,To Bank,Account.1,Amount Received,Amount Paid\n0,10,a,20,b,1,2\n", want: "a>b*2"},
	"originator":             {text: "tran_id,orig_acct,bene_acct,tx_type,base_amt,tran_timestamp\n1,a,b,T,2,2023-11-14T22:13:20Z\n", want: "a>b@1700000000*2"},
	"the side comes last":    {text: "id,bank_to,account_to,account_from\n1,x,b,a\n", want: "a>b"},
	"cards":                  {text: "cc_num,merchant,amt,dob,unix_time\n1,m,2,1990-01-01,1700000000\n", want: "1>m@1700000000*2"},
	"one end":                {text: "from,to,ts\na,,1700000000\n,b,1700000001\na,b,1700000002\n", want: "a>b@1700000002"},
	"NaN":                    {text: "src,dst,amount\na,b,NaN\nb,c,2\n", want: "a>b b>c*2"},
	"a dictionary":           {text: "a,b,{'weight': 2, 'k': 'x'}\nb,c,{}\n", want: "a>b*2 b>c"},
	"a quoted dictionary":    {text: "source,target,attrs\na,b,\"{'k': 1, 'weight': 2}\"\n", want: "a>b*2"},
	"tuples":                 {text: "(1, 2) (1, 3)\n(1, 3) (2, 3)\n", want: "(1, 2)>(1, 3) (1, 3)>(2, 3)"},
	"tuples, commas":         {text: "(1, 2),(1, 3),2.5\n", want: "(1, 2)>(1, 3)*2.5"},
	"tuples and dictionary":  {text: "(1, 2) (1, 3) {'weight': 2}\n", want: "(1, 2)>(1, 3)*2"},
	"stars":                  {text: "user,item,event\na,b,star\na,b,unstar\n", want: "a>b -a>b"},
	"filters on cells":       {options{Where: `payment_format == "ACH" && amount > 9`, RemoveWhere: "$5"}, "src,dst,Payment Format,amount,x\na,b,ACH,10,\na,c,Wire,10,\na,d,ACH,8,\na,b,ACH,11,true\n", "a>b*10 -a>b"},
	"kinds beside a filter":  {options{Where: `type != "view"`}, "user,item,type\na,b,buy\na,c,view\na,b,deleted\n", "a>b -a>b"},
	"source-sorted weights":  {options{Columns: "weight=3"}, "1 2 3\n1 3 2\n2 3 1\n", "1>2*3 1>3*2 2>3"},
	"ratings are no targets": {text: "10 11 5\n20 12 3\n30 11 4\n40 13 1\n", want: "10>11*5 20>12*3 30>11*4 40>13"},
}

func TestTraps(t *testing.T) {
	for name, c := range traps {
		t.Run(name, func(t *testing.T) { expectRead(t, c.options, c.text, c.want) })
	}
}

func TestTrapsThatNeedAFlag(t *testing.T) {
	for _, c := range []struct {
		options       options
		text, mention string
	}{
		{text: "20 31 34 A B\n40 33 34 A A\n60 31 35 B B\n80 34 35 A B\n", mention: "--columns time,src,dst"},
		{text: "0 ann bob\n7 bob cy\n9 cy ann\n", mention: "--columns time,src,dst"},
		{text: "0.5 11 12\n0.7 13 14\n", mention: "--columns time,src,dst"},
		{text: generate(60, func(i int) string { return fmt.Sprint(i/2*3+500, 20+i*7%20, 25+i*11%20) }), mention: "--columns time,src,dst"},
		{text: `{"error":"limit","message":"slow down"}`, mention: "no list of edges"},
		{text: `{"status":"0","message":"none","result":[]}`, mention: "no rows"},
		{text: `{"sent":[{"from":1,"to":2}],"got":[{"from":2,"to":1}]}`, mention: "both sent and got"},
		{text: "from,to,start_time,paid_at\na,b,1600000000,1700000000\n", mention: "--columns time=paid_at or"},
		{text: "from,to,date,paid_at\na,b,2024-06-01,1700000000\nb,c,2024-06-01,1700000001\nc,a,2024-06-01,1700000002\n", mention: "--columns time=paid_at or"},
		{options{Columns: "time=step"}, "step,src,dst\n1,a,b\n", "--time-format s, min, h"},
		{text: "src,dst,time\na,b,2004\nb,c,1999\n", mention: "--time-format %Y"},
		{text: "a b 2004\nb c 1999\nc a 2001\n", mention: "--columns time=3"},
		{text: "src,dst,date\na,b,202401\n", mention: "%Y%m"},
		{text: "user,item,title\nu,p,\"Best\nv,q,12\"\n", mention: "quote"},
		{text: "Giver,Taker\nann,bob\nbob,cy\ncy,ann\n", mention: "could be a header"},
		{text: "giver,taker\n" + strings.Repeat("ann,bob\nbob,cy\n", 15), mention: "could be a header"},
		{text: "node_id,name,age\n1,Ann,30\n", mention: "table of nodes"},
		{text: "% made by hand\n*Vertices 2\n1 \"a\"\n", mention: "Pajek"},
		{text: "// deps\ndigraph {\na -> b\n}\n", mention: "DOT"},
		{text: "(1, 2)\n(2, 3)\n", mention: "tuple"},
		{text: "time,bank,acct,other\n1700000000,x,a,b\n", mention: "src=NAME,dst=NAME"},
		{text: "user,item,type\na,b,view\na,b,unfollow\n", mention: "--where"},
		{options{Columns: "weight=amuont"}, `{"from":1,"to":2,"amount":5}`, "no column amuont"},
		{text: "src,dst,year,month\na,b,2024,1\nb,c,2024,\n", mention: "line 3: month: missing"},
		{options{Where: "kind == 1"}, "src,dst\na,b\n", "no column kind"},
		{text: `{"src":"a","dst":"` + strings.Repeat("x", 3<<20) + `"}`, mention: "longer than"},
	} {
		got, summary, err := readText(t, c.options, c.text)
		if err == nil || !strings.Contains(err.Error(), c.mention) {
			t.Errorf("%.100q: got %.100s, %v, %s; want %q", c.text, got, err, summary, c.mention)
		}
	}
}

func TestUsersAndItemsThatShareNumbersArePointedOut(t *testing.T) {
	for text, want := range map[string]bool{
		"1::1::5::978300760\n2::1::3::978302109\n":   true,
		"user_id,song_id\n1,2\n":                     true,
		"1,2,-4,1289241911\n2,1,10,1289241912\n":     false,
		"rater,ratee,rating\n1,9,5\n9,1,3\n":         false,
		"ann,shop,5,978300760\nbo,bar,1,978300761\n": false,
	} {
		if _, summary, err := readText(t, options{}, text); err != nil || strings.Contains(summary, "--bipartite") != want {
			t.Errorf("%q: %s, %v", text, summary, err)
		}
	}
}
