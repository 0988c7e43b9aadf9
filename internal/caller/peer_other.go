//go:build !linux && !darwin && !freebsd

package caller

import "errors"

func peerUID(int) (uint32, error) { return 0, errors.ErrUnsupported }
