// Cluster runs a pipeline on a Prism server, with the server, the launcher and a worker for each stage in separate processes.
//
//	cluster PRISM PIPELINE [FLAG]...
//
// It refuses to start unless loopback is the only interface that it can see.
// It is built inside a generated module, which has the requirements that it needs.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"golang.org/x/sys/unix"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

// No other process can have these ports, since the namespace is new.
const prismPort, ownAddress = "8073", "127.0.0.1:8075"

func main() {
	if err := run(os.Args[1], os.Args[2], os.Args[3:]); err != nil {
		log.Fatal(err)
	}
}

func run(prism, pipeline string, flags []string) error {
	if err := raiseLoopback(); err != nil {
		return err
	}
	if err := command(prism, "-job_port", prismPort, "-serve_http=false", "-log_kind=text", "-log_level=warn").Start(); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", ownAddress)
	if err != nil {
		return err
	}
	toPrism, err := grpc.NewClient("127.0.0.1:"+prismPort, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return err
	}
	server := grpc.NewServer()
	jobpb.RegisterJobServiceServer(server, &splitter{prism: jobpb.NewJobServiceClient(toPrism)})
	fnpb.RegisterBeamFnControlServer(server, &muffler{prism: fnpb.NewBeamFnControlClient(toPrism)})
	fnpb.RegisterBeamFnExternalWorkerPoolServer(server, &pool{binary: pipeline})
	go server.Serve(listener)
	// This is the first process of its namespace, so the others end with it.
	return command(pipeline, append([]string{"--runner=universal", "--endpoint=" + ownAddress,
		"--environment_type=EXTERNAL", "--environment_config=" + ownAddress, "--worker_binary=" + pipeline}, flags...)...).Run()
}

func command(name string, args ...string) *exec.Cmd {
	c := exec.Command(name, args...)
	c.Stdout, c.Stderr = os.Stderr, os.Stderr
	return c
}

func raiseLoopback() error {
	interfaces, err := net.Interfaces()
	if err != nil || len(interfaces) != 1 || interfaces[0].Flags&net.FlagLoopback == 0 || os.Getpid() != 1 {
		return errors.Join(errors.New("Prism starts only in namespaces of its own, with loopback alone"), err)
	}
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	request, err := unix.NewIfreq(interfaces[0].Name)
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_UP)
	return unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request)
}

// A pool starts a process for each worker that the runner asks for, and prints a line for it.
type pool struct {
	fnpb.UnimplementedBeamFnExternalWorkerPoolServer
	binary string
}

func (p *pool) StartWorker(_ context.Context, r *fnpb.StartWorkerRequest) (*fnpb.StartWorkerResponse, error) {
	worker := command(p.binary, "--worker=true", "--id="+r.GetWorkerId(), "--semi_persist_dir="+os.TempDir(),
		"--logging_endpoint="+r.GetLoggingEndpoint().GetUrl(), "--control_endpoint="+ownAddress)
	worker.Dir = "/" // a worker does not share the launcher's folder
	if err := worker.Start(); err != nil {
		return nil, err
	}
	fmt.Printf("worker %s is process %d\n", r.GetWorkerId(), worker.Process.Pid)
	return &fnpb.StartWorkerResponse{}, nil
}
