// Package protocol is the wire between the host and a plugin: copula.proto, the
// code generated from it, and the conversions to and from package driver's types.
package protocol

//go:generate sh generate.sh

import (
	"context"
	"errors"
	"math"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Version changes only if an old plugin could no longer work with a new host.
const Version = 1

// Handshake is how a host and a plugin recognise each other.
var Handshake = goplugin.HandshakeConfig{
	ProtocolVersion:  Version,
	MagicCookieKey:   "TAILFIELD_PLUGIN",
	MagicCookieValue: "copula",
}

// The windows are wide enough that neither side waits for the other's
// acknowledgement, and the buffers let a usual message pass in one system call.
const (
	streamWindow     = 4 << 20
	connectionWindow = 64 << 20
	socketBuffer     = 256 << 10
)

// ServerOptions are the plugin's settings of the transport.
func ServerOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.MaxRecvMsgSize(math.MaxInt32), // Ω passes the default of 4 MiB at 724 stations
		grpc.ForceServerCodecV2(codec{}),
		grpc.StaticStreamWindowSize(streamWindow),
		grpc.StaticConnWindowSize(connectionWindow),
		grpc.ReadBufferSize(socketBuffer),
		grpc.WriteBufferSize(socketBuffer),
	}
}

// DialOptions are the host's settings of the transport.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(codec{})),
		grpc.WithStaticStreamWindowSize(streamWindow),
		grpc.WithStaticConnWindowSize(connectionWindow),
		grpc.WithReadBufferSize(socketBuffer),
		grpc.WithWriteBufferSize(socketBuffer),
		grpc.WithDisableRetry(),
		grpc.WithNoProxy(),
		grpc.WithIdleTimeout(0), // the socket's name is removed, so there is no dialling again
	}
}

// Plugins returns the set that go-plugin serves. The host passes nil.
func Plugins(server CopulaServer) goplugin.PluginSet {
	return goplugin.PluginSet{"copula": service{server: server}}
}

type service struct {
	goplugin.NetRPCUnsupportedPlugin
	server CopulaServer
}

func (s service) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	if s.server == nil {
		return errors.New("there is no family to serve")
	}
	RegisterCopulaServer(server, s.server)
	return nil
}

func (service) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return NewCopulaClient(conn), nil
}
