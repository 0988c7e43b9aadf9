package tests

import "syscall"

// dieWithParent keeps a run that timed out from leaving daemons behind.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
