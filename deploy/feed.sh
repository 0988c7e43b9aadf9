#!/bin/sh
# Sends a made-up site's follows for ever: 100 a second, and every five minutes a ring of bought accounts.
# The arguments are those of thicket send, such as --brokers localhost:9092 --topic follows.
set -eu

minute=0
while :; do
	awk -v now="$(date +%s)" -v minute="$minute" '
		function follow(src, dst) { printf "{\"src\":\"%s\",\"dst\":\"%s\",\"time\":%d}\n", src, dst, now + second }
		function user(skew) { return "user" int(20000 * rand() ^ skew) }
		BEGIN {
			srand(now)
			ring = int(minute / 5)
			for (second = 0; second <= 60; second++) {
				for (i = 0; i < 100; i++) follow(user(1.5), user(4))
				if (minute % 5 == 1 && second < 30)
					for (i = 0; i < 20; i++) follow("bot" ring "-" int(60 * rand()), "buyer" ring "-" int(20 * rand()))
			}
		}' | thicket send - --speed 1 "$@"
	minute=$((minute + 1))
done
