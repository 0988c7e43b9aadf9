// Package caller carries, in a request's context, the name of whoever sent it.
package caller

import (
	"context"
	"net"
	"os/user"
	"strconv"
)

type key struct{}

// With names the caller.
func With(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, key{}, func() string { return name })
}

// WithPeer names the user at the other end of a Unix socket, who is looked up only if someone asks.
func WithPeer(ctx context.Context, conn net.Conn) context.Context {
	socket, isUnix := conn.(*net.UnixConn)
	if !isUnix {
		return ctx
	}
	return context.WithValue(ctx, key{}, func() string { return peerName(socket) })
}

// Name returns the caller's name, or "" if nothing is known of them.
func Name(ctx context.Context) string {
	if name, known := ctx.Value(key{}).(func() string); known {
		return name()
	}
	return ""
}

func peerName(socket *net.UnixConn) string {
	raw, err := socket.SyscallConn()
	if err != nil {
		return ""
	}
	var uid uint32
	if closed := raw.Control(func(fd uintptr) { uid, err = peerUID(int(fd)) }); closed != nil || err != nil {
		return ""
	}
	number := strconv.FormatUint(uint64(uid), 10)
	if found, err := user.LookupId(number); err == nil {
		return found.Username
	}
	return "uid " + number
}
