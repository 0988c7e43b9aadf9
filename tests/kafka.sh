#!/usr/bin/env bash
# Runs Apache Kafka in the foreground on 127.0.0.1:PORT, with fresh storage.
# It creates topics on demand, with three partitions. Stop it with Ctrl-C or SIGTERM.
#
#   tests/kafka.sh 9092 &
#   THICKET_TEST_KAFKA=127.0.0.1:9092 go test ./...
#
# With --brokers=3 before the port, brokers 0 to 2 listen on PORT to PORT+2, and their controllers on the three
# ports after those. Each topic then has three replicas. With --only=1 too, this runs broker 1 of them alone.
#
# Arguments after the port are broker settings, such as log.dirs=FOLDER to keep one broker's storage,
# or flags of "kafka-storage format", such as --add-scram=CREDENTIAL.
set -euo pipefail

version=4.1.1
jars=${XDG_CACHE_HOME:-$HOME/.cache}/thicket/kafka-$version

count=1 only=
while :; do
	case ${1:-} in
	--brokers=*) count=${1#*=} ;;
	--only=*) only=${1#*=} ;;
	*) break ;;
	esac
	shift
done
if [[ ! ${1:-} =~ ^[0-9]+$ || ! $count =~ ^[1-9]$ || ! $only =~ ^[0-9]?$ ]] || ((${only:-0} >= count)); then
	echo "usage: $0 [--brokers=COUNT [--only=NUMBER]] PORT [SETTING=VALUE...]" >&2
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
brokers=()
# Brokers are killed outright: that is quick, and tests use it as a crash.
trap '((${#brokers[@]} == 0)) || { kill -KILL "${brokers[@]}"; wait; } 2>/dev/null || true; rm -rf "$work" "$jars.$$"' EXIT
trap 'exit 0' INT TERM

install_java
fetch_kafka

controllers=() voters=
for ((id = 0; id < count; id++)); do
	if ((count == 1)); then controllers+=("$(free_port)"); else controllers+=($((port + count + id))); fi
	voters+=${voters:+,}$id@127.0.0.1:${controllers[id]}
done
replicas=$((count < 3 ? count : 3))
java=(java -Xmx512m -XX:+UseSerialGC -Dorg.slf4j.simpleLogger.defaultLogLevel=warn -cp "$jars/*")

start_broker() {
	local id=$1 address=127.0.0.1:$((port + $1)) config=$work/$1.properties
	printf '%s\n' \
		"node.id=$id" \
		process.roles=broker,controller \
		"listeners=PLAINTEXT://$address,CONTROLLER://127.0.0.1:${controllers[id]}" \
		"advertised.listeners=PLAINTEXT://$address" \
		controller.listener.names=CONTROLLER \
		"controller.quorum.voters=$voters" \
		"log.dirs=$work/$id" \
		auto.create.topics.enable=true \
		num.partitions=3 \
		"default.replication.factor=$replicas" \
		log.retention.ms=-1 \
		log.cleaner.backoff.ms=500 \
		log.cleaner.dedupe.buffer.size=8388608 \
		group.initial.rebalance.delay.ms=0 \
		offsets.topic.num.partitions=1 \
		"offsets.topic.replication.factor=$replicas" \
		transaction.state.log.num.partitions=1 \
		"transaction.state.log.replication.factor=$replicas" \
		transaction.state.log.min.isr=1 \
		"${settings[@]}" >"$config"
	# Storage that was kept is formatted already, and starting Java to find that out is slow.
	[[ -f $(sed -n 's/^log\.dirs=//p' "$config" | tail -1)/meta.properties ]] ||
		"${java[@]}" kafka.tools.StorageTool format --ignore-formatted --cluster-id dGhpY2tldC10ZXN0LWthZg \
			--config "$config" "${format[@]}" >/dev/null
	"${java[@]}" kafka.Kafka "$config" &
	brokers+=($!)
	echo "Apache Kafka $version is starting on $address, as process $!" >&2
}

for ((next = 0; next < count; next++)); do
	if [[ -z $only ]] || ((next == only)); then start_broker "$next"; fi
done
for broker in "${brokers[@]}"; do
	status=0
	wait "$broker" || status=$?
done
exit "$status"
