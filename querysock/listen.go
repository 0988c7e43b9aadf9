package querysock

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const maxSocketPath = len(syscall.RawSockaddrUnix{}.Path) - 1

// Listen opens a Unix socket at path, which closing the listener removes. Only
// this user can connect, unless mode (0 means 0600) and group (a name or a
// number, "" to leave it) let others in. It replaces a socket that nothing
// listens on, and never any other file.
func Listen(path string, mode fs.FileMode, group string) (net.Listener, error) {
	path, err := socketAddress(path)
	if err != nil {
		return nil, err
	}
	gid, err := groupID(group)
	if err != nil {
		return nil, err
	}
	if mode == 0 {
		mode = 0o600
	}
	if err := makeFolders(filepath.Dir(path), mode, gid); err != nil {
		return nil, fmt.Errorf("the socket's folder: %w", err)
	}
	defer lockFolder(filepath.Dir(path))()
	if err := removeStale(path); err != nil {
		return nil, err
	}
	listener, err := listenAs(path, mode, gid)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", path, err)
	}
	return listener, nil
}

func socketAddress(path string) (string, error) {
	// Go takes "@name" for an abstract socket, which every user can reach.
	if strings.HasPrefix(path, "@") {
		path = "./" + path
	}
	if path == "" || path[0] == 0 {
		return "", errors.New("the socket's path is empty")
	}
	if len(path) > maxSocketPath {
		return "", fmt.Errorf("the socket path %s is too long: it has %d bytes, and this system allows %d", path, len(path), maxSocketPath)
	}
	return path, nil
}

// groupID gives -1, which chown leaves alone, for no group.
func groupID(group string) (int, error) {
	if group == "" {
		return -1, nil
	}
	if found, err := user.LookupGroup(group); err == nil {
		group = found.Gid
	}
	gid, err := strconv.ParseUint(group, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("there is no group %q to give the socket to", group)
	}
	return int(gid), nil
}

// lockFolder keeps two daemons that start together from taking each other's new
// socket for a stale one. It does not insist: anyone can hold a lock on /tmp.
func lockFolder(path string) (unlock func()) {
	folder, err := os.Open(path)
	if err != nil {
		return func() {}
	}
	for range 100 {
		if err := syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return func() { folder.Close() }
}

func removeStale(path string) error {
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if info.Mode().Type() != fs.ModeSocket {
		return fmt.Errorf("%s exists and is not a socket: choose another path, or remove it", path)
	}
	conn, err := net.DialTimeout("unix", path, time.Second)
	if err == nil {
		conn.Close()
		return fmt.Errorf("another daemon is already listening on %s: stop it, or choose another socket", path)
	}
	if !errors.Is(err, syscall.ECONNREFUSED) {
		return fmt.Errorf("the socket %s may be in use: %w", path, err)
	}
	return os.Remove(path)
}

// listenAs sets the socket's group and mode between bind and listen, when
// nobody can connect yet. net.Listen leaves no such gap, and the umask belongs
// to the whole process.
func listenAs(path string, mode fs.FileMode, gid int) (listener net.Listener, err error) {
	syscall.ForkLock.RLock()
	fd, err := syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(fd)
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, err
	}
	socket := os.NewFile(uintptr(fd), path)
	defer socket.Close()

	_ = socket.Chmod(0o600) // Linux creates the file with this mode; macOS refuses
	if err := syscall.Bind(fd, &syscall.SockaddrUnix{Name: path}); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			os.Remove(path)
		}
	}()
	if err := os.Chown(path, -1, gid); err != nil {
		return nil, err
	}
	if err := os.Chmod(path, mode); err != nil {
		return nil, err
	}
	if err := syscall.Listen(fd, 2*maxConnections); err != nil {
		return nil, err
	}
	if listener, err = net.FileListener(socket); err != nil {
		return nil, err
	}
	listener.(*net.UnixListener).SetUnlinkOnClose(true)
	return listener, nil
}
