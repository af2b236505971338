// Package protocol is the wire between the host and a plugin: copula.proto and parts.proto, the
// code generated from them, and the conversions to and from package driver's types.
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

// ServicePrefix begins the name of each of the protocol's calls, and of none of go-plugin's own.
const ServicePrefix = "/tailfield.v1."

// Plugins returns the set that go-plugin serves: one server of a service. The host passes nil for both.
func Plugins(description *grpc.ServiceDesc, server any) goplugin.PluginSet {
	return goplugin.PluginSet{"copula": service{description: description, server: server}}
}

type service struct {
	goplugin.NetRPCUnsupportedPlugin
	description *grpc.ServiceDesc
	server      any
}

func (s service) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	if s.server == nil {
		return errors.New("there is nothing to serve")
	}
	server.RegisterService(s.description, s.server)
	return nil
}

func (service) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return conn, nil
}
