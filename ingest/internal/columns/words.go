package columns

import "regexp"

// pairs are the usual names of an edge's two ends, source first. Any word of one side goes with any of the other.
var pairs = [][2]string{
	{"src source", "dst target targets tgt trg dest destination sink"},
	{"from", "to"},
	{"origin orig originator", "dest destination bene beneficiary"},
	{"follower", "followee followed following leader"},
	{"user", "followee followed following friend"},
	{"sender", "receiver recipient recipients"},
	{"payer", "payee"},
	{"debtor", "creditor"},
	{"lender", "borrower"},
	{"buyer", "seller"},
	{"caller", "callee"},
	{"rater", "ratee"},
	{"voter", "candidate"},
	{"citing", "cited"},
	{"nameorig", "namedest"},
	{"retweeter", "retweeted"},
	{"trustor truster", "trustee"},
	{"startid startnode startstation", "endid endnode endstation"},
	{"head", "tail"},
	{"u", "i v"},
	{"i", "j"},
	{"node1", "node2"},
	{"nodea", "nodeb"},
	{"user1", "user2"},
	{"id1", "id2"},
	{"user customer reviewer", itemWords},
}

// weakPairs count only if no other pair is there: a user may be just who made the row.
var weakPairs = [][2]string{
	{"follower", "user"},
	{"user", "target"},
	{"sender payer remitter ordering", "beneficiary bene payee receiver recipient"},
	{"debitaccount debitacct", "creditaccount creditacct"},
	{"sending", "receiving"},
	{"card cc cardholder", "merchant"},
	{"customer", "terminal"},
}

const itemWords = "item product movie business book asin merchant"

// otherItemWords name things too, but beside a user they are as often a mere detail.
const otherItemWords = "song track artist album video page post article shop store app repo place venue hotel restaurant game anime course tag sku"

const unitEnding = `(utc|unix)?(s|sec|seconds|ms|millis|us|micros|ns|nanos)?$`

// Each role's names, from the surest kind to the least.
var (
	timeNames = ranks(
		`^(unix|epoch|event)?(timestamp|ts)`+unitEnding,
		`^(unix|epoch|event)?(time|datetime|t)`+unitEnding,
		`^(created(at|on|utc|time|date|ts)?|creat(e|ion)(at|date|time|ts|timestamp)|occurred(at|on)|unixreviewtime|epoch)$`,
		`^(date|when)$`)
	// These give way to a rival that tells another time.
	weakTimeNames = ranks(`^(start|begin)(time|date|timestamp|edat)$`, `(timestamp|datetime)$`, `^time(set|interval)$`, `^(year|yr)$`)

	weightNames = ranks(`^(edge)?weights?$`, `^(tx|txn|transaction)?(amount|amt)(usd|eur|gbp)?$`, `^(rating|stars|overall)$`,
		`^(amount(paid|sent)|(base|payment|transfer|tran|trans)(amount|amt))$`)
	vertexNames = ranks(`^vertex(id)?$`, `^(node|user|account)(id)?$`, `^id$`, `^name$`)
	valueNames  = ranks(`^influence$`, `^value$`, `^(score|pagerank|weight)$`)

	// These count only if their cells agree.
	maybeWeight = regexp.MustCompile(`^(w|wt|value|count|score|sign|strength|freq|frequency)$`)
	maybeOp     = regexp.MustCompile(`^(operation|action|change|event|type|eventtype|kind)$`)
	maybeTime   = regexp.MustCompile(`time|date|^when|^at$|(ed|en|nt|id)(at|on)$`)

	// Times of something other than the event, and times that count only if there is no other.
	neverTime = regexp.MustCompile(`birth|dob$|expir|^due|(deleted|removed)(at|on|time|date)|until|validto`)
	sideTime  = regexp.MustCompile(`update|modif|^(end|stop|finish|close)|end(time|date)|ingest|load(ed|time|date|ts)|process|export|signup|regist|join|open|(account|user)creat`)

	// The first two names of a table of nodes.
	namesVertexOnly = regexp.MustCompile(`^((node|vertex|user|account|acct|customer|tx)?(id|idx|index|key)|node|vertex|name)$`)
	namesAttribute  = regexp.MustCompile(`^((node|vertex|user|account|full|first|display|screen)?(label|name|type|class)s?|title|gender|sex|age|country|city|email|description|lat|latitude|x|degree|isfraud|fraud)$`)

	rowNumber = regexp.MustCompile(`^(unnamed\d*|index|idx|row|id|edgeid)$`)
	// The ending of from_node_id and of sender_name, and the start of account_from.
	ending    = regexp.MustCompile(`^(.+?)(node|vertex|user|account|acct|acc|address|addr|wallet|iban|ip|subreddit)?(id|ids|name|number|num|no)?$`)
	beginning = regexp.MustCompile(`^(?:node|user|account|acct|address|addr|wallet|iban|id)(?:id)?(from|to|src|dst|source|target|orig|dest|sender|receiver)$`)
	account   = regexp.MustCompile(`^(account|acct|iban)(id|number|no)?[12]?$`)
)

func ranks(patterns ...string) (compiled []*regexp.Regexp) {
	for _, pattern := range patterns {
		compiled = append(compiled, regexp.MustCompile(pattern))
	}
	return compiled
}
