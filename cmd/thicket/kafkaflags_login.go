package main

import (
	"net/url"
	"slices"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/spf13/cobra"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/thicket-graph/thicket/internal/oauthbearer"
)

// passwordVariable has no flag, since a command line is visible to every user of the machine.
const passwordVariable = "THICKET_SASL_PASSWORD"

// loginFlags say how to log in to the brokers.
type loginFlags struct {
	kind, user, passwordFile string

	tokenURL, tokenFile, tokenCommand string
	scope, audience                   string
	extensions                        []string
}

func (l *loginFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	addChoiceFlag(cmd, &l.kind, "sasl", "how to log in to the brokers", "none", "plain", "scram-sha-256", "scram-sha-512", "oauthbearer")
	flags.StringVar(&l.user, "sasl-user", "", "`name` to log in with, or the OAuth client's ID")
	flags.StringVar(&l.passwordFile, "sasl-password-file", "", "`file` that holds the password, or the OAuth client's secret; or set "+passwordVariable)
	flags.StringVar(&l.tokenURL, "sasl-token-url", "", "`URL` of an OAuth endpoint that gives tokens for client credentials")
	flags.StringVar(&l.scope, "sasl-scope", "", "`scopes` to ask that endpoint for, with spaces between them")
	flags.StringVar(&l.audience, "sasl-audience", "", "`audience` to ask that endpoint for")
	flags.StringVar(&l.tokenFile, "sasl-token-file", "", "`file` in which something else keeps a current token")
	flags.StringVar(&l.tokenCommand, "sasl-token-command", "", "shell `command` that prints a token")
	flags.StringSliceVar(&l.extensions, "sasl-extension", nil, "`name=value` to send with each token")
}

// mechanism returns nil for no login.
func (l *loginFlags) mechanism() (sasl.Mechanism, error) {
	switch {
	case l.kind == "oauthbearer":
		return l.oauthBearer()
	case l.tokenURL+l.tokenFile+l.tokenCommand+l.scope+l.audience != "" || len(l.extensions) > 0:
		return nil, usagef("the flags about tokens need --sasl oauthbearer")
	case l.kind == "none" && l.user+l.passwordFile != "":
		return nil, usagef("--sasl-user and --sasl-password-file need --sasl")
	case l.kind == "none":
		return nil, nil
	}
	password, err := l.password()
	if err != nil {
		return nil, err
	}
	if l.kind == "plain" {
		return plain.Mechanism{Username: l.user, Password: password}, nil
	}
	algorithm := map[string]scram.Algorithm{"scram-sha-256": scram.SHA256, "scram-sha-512": scram.SHA512}[l.kind]
	mechanism, err := scram.Mechanism(algorithm, l.user, password)
	if err != nil { // it quotes the password
		return nil, usagef("--sasl: the user or the password has a character that SCRAM forbids")
	}
	return mechanism, nil
}

func (l *loginFlags) password() (string, error) {
	password, err := readSecret("sasl-password-file", l.passwordFile, passwordVariable)
	if err != nil {
		return "", err
	}
	if l.user == "" || password == "" {
		return "", usagef("--sasl needs --sasl-user, and a password in --sasl-password-file or %s", passwordVariable)
	}
	return password, nil
}

func (l *loginFlags) oauthBearer() (sasl.Mechanism, error) {
	source, err := l.tokenSource()
	if err != nil {
		return nil, err
	}
	extensions := map[string]string{}
	for _, extension := range l.extensions {
		name, value, _ := strings.Cut(strings.TrimSpace(extension), "=")
		extensions[name] = value
	}
	mechanism, err := oauthbearer.New(source, extensions)
	if err != nil {
		return nil, usagef("--sasl-extension: %w", err)
	}
	return mechanism, nil
}

func (l *loginFlags) tokenSource() (oauthbearer.Source, error) {
	given := slices.DeleteFunc([]string{l.tokenURL, l.tokenFile, l.tokenCommand}, func(flag string) bool { return flag == "" })
	switch {
	case len(given) != 1:
		return nil, usagef("--sasl oauthbearer needs one of --sasl-token-url, --sasl-token-file and --sasl-token-command")
	case l.tokenURL == "" && l.user+l.passwordFile+l.scope+l.audience != "":
		return nil, usagef("with --sasl oauthbearer, a user, password, scope and audience go with --sasl-token-url")
	case l.tokenFile != "":
		return oauthbearer.File(l.tokenFile), nil
	case l.tokenCommand != "":
		return oauthbearer.Command(l.tokenCommand), nil
	}
	if u, err := url.Parse(l.tokenURL); err != nil || u.Host == "" || u.Scheme != "https" && u.Scheme != "http" {
		return nil, usagef("--sasl-token-url is not an https:// or http:// address")
	}
	secret, err := l.password()
	if err != nil {
		return nil, err
	}
	config := &clientcredentials.Config{TokenURL: l.tokenURL, ClientID: l.user, ClientSecret: secret, Scopes: strings.Fields(l.scope)}
	if l.audience != "" {
		config.EndpointParams = url.Values{"audience": {l.audience}}
	}
	return oauthbearer.Endpoint(config), nil
}
