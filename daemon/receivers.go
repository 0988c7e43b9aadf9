package daemon

import (
	"errors"
	"fmt"
	"net/url"

	"github.com/thicket-graph/thicket/daemon/internal/delivery"
)

// receiversOf makes those of a configuration that has been checked.
func receiversOf(c *Config, origin delivery.Origin, standing delivery.Standing) (receivers []delivery.Receiver) {
	if c.AlertsTopic != "" {
		receivers = append(receivers, delivery.Topic(origin, c.Kafka.Cluster, c.AlertsTopic))
	}
	if c.Webhook != "" {
		keys, _ := delivery.WebhookKeys(c.WebhookSecret)
		receivers = append(receivers, delivery.Webhook(origin, c.Webhook, keys))
	}
	if c.Alertmanager != "" {
		address, _ := url.Parse(c.Alertmanager)
		receivers = append(receivers, delivery.Alertmanager(origin, address, standing))
	}
	return receivers
}

func checkReceivers(c *Config) error {
	keys, err := delivery.WebhookKeys(c.WebhookSecret)
	if c.Webhook != "" && err == nil && len(keys) == 0 {
		c.Log.Warn("the webhook has no secret, so its receiver cannot tell who posts: set THICKET_WEBHOOK_SECRET or --webhook-secret-file")
	}
	return errors.Join(err, checkURL("--webhook", c.Webhook), checkURL("--alertmanager", c.Alertmanager), checkURL("--advertise", c.Advertise))
}

// checkURL does not quote it, since it may hold a secret.
func checkURL(flag, address string) error {
	parsed, err := url.Parse(address)
	if address != "" && (err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https") {
		return fmt.Errorf("%s takes a URL that starts with http:// or https://", flag)
	}
	return nil
}
