#!/usr/bin/env bash
# Runs one Apache Kafka broker in the foreground on 127.0.0.1:PORT, with fresh storage.
# It creates topics on demand, with three partitions. Stop it with Ctrl-C or SIGTERM.
#
#   tests/kafka.sh 9092 &
#   THICKET_TEST_KAFKA=127.0.0.1:9092 go test ./...
#
# Further arguments are broker settings, such as log.dirs=FOLDER to keep the storage,
# or flags of "kafka-storage format", such as --add-scram=CREDENTIAL.
set -euo pipefail

version=4.1.1
jars=${XDG_CACHE_HOME:-$HOME/.cache}/thicket/kafka-$version

if [[ ! ${1:-} =~ ^[0-9]+$ ]]; then
	echo "usage: $0 PORT [SETTING=VALUE...]" >&2
	exit 2
fi
port=$1
settings=() format=()
for argument in "${@:2}"; do
	if [[ $argument == --* ]]; then format+=("$argument"); else settings+=("$argument"); fi
done

install_java() {
	command -v java >/dev/null && command -v mvn >/dev/null && return
	if ! command -v apt-get >/dev/null; then
		echo "$0: install Java 17 or later, and Maven" >&2
		exit 1
	fi
	local sudo=
	((EUID == 0)) || sudo=sudo
	$sudo apt-get update -qq
	$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq default-jre-headless maven
}

fetch_kafka() {
	[[ -d $jars ]] && return
	cat >"$work/pom.xml" <<-POM
		<project>
		  <modelVersion>4.0.0</modelVersion>
		  <groupId>thicket</groupId><artifactId>broker</artifactId><version>0</version>
		  <dependencies>
		    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>$version</version></dependency>
		    <dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version></dependency>
		  </dependencies>
		</project>
	POM
	# The rename keeps an interrupted download from passing for a whole one.
	mvn --batch-mode --quiet --file "$work/pom.xml" dependency:copy-dependencies -DoutputDirectory="$jars.$$"
	[[ -d $jars ]] || mv "$jars.$$" "$jars"
}

# Prints a port that nothing listens on, below the range that the kernel hands out.
free_port() {
	local candidate
	while candidate=$((20000 + RANDOM % 10000)); ((candidate == port)) || (: <>"/dev/tcp/127.0.0.1/$candidate") 2>/dev/null; do :; done
	echo "$candidate"
}

work=$(mktemp -d)
broker=
# The broker is killed outright: that is quick, and tests use it as a crash.
trap '[[ -z $broker ]] || { kill -KILL "$broker"; wait "$broker"; } 2>/dev/null || true; rm -rf "$work" "$jars.$$"' EXIT
trap 'exit 0' INT TERM

install_java
fetch_kafka

controller=127.0.0.1:$(free_port)
printf '%s\n' \
	node.id=1 \
	process.roles=broker,controller \
	"listeners=PLAINTEXT://127.0.0.1:$port,CONTROLLER://$controller" \
	"advertised.listeners=PLAINTEXT://127.0.0.1:$port" \
	controller.listener.names=CONTROLLER \
	"controller.quorum.voters=1@$controller" \
	"log.dirs=$work/data" \
	auto.create.topics.enable=true \
	num.partitions=3 \
	log.retention.ms=-1 \
	log.cleaner.backoff.ms=500 \
	log.cleaner.dedupe.buffer.size=8388608 \
	group.initial.rebalance.delay.ms=0 \
	offsets.topic.num.partitions=1 \
	offsets.topic.replication.factor=1 \
	transaction.state.log.num.partitions=1 \
	transaction.state.log.replication.factor=1 \
	transaction.state.log.min.isr=1 \
	"${settings[@]}" >"$work/server.properties"

java=(java -Xmx512m -XX:+UseSerialGC -Dorg.slf4j.simpleLogger.defaultLogLevel=warn -cp "$jars/*")
"${java[@]}" kafka.tools.StorageTool format --ignore-formatted --cluster-id dGhpY2tldC10ZXN0LWthZg \
	--config "$work/server.properties" "${format[@]}" >/dev/null
"${java[@]}" kafka.Kafka "$work/server.properties" &
broker=$!
echo "Apache Kafka $version is starting on 127.0.0.1:$port" >&2
wait "$broker"
