package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
)

// Prism asks for one worker for each environment of a pipeline, and Beam's Go SDK
// gives a pipeline only one. A splitter stands between the launcher and Prism, and
// gives each stage a copy, so that the stages share nothing but what Beam carries.
type splitter struct {
	jobpb.UnimplementedJobServiceServer
	prism jobpb.JobServiceClient
}

func (s *splitter) Prepare(ctx context.Context, r *jobpb.PrepareJobRequest) (*jobpb.PrepareJobResponse, error) {
	parts := r.GetPipeline().GetComponents()
	for _, t := range parts.GetTransforms() {
		stage, _, isInStage := strings.Cut(t.GetUniqueName(), "/")
		if isInStage && t.GetSpec().GetUrn() == "beam:transform:pardo:v1" && slices.Contains([]string{"Read", "Derive", "Write"}, stage) {
			parts.Environments[stage], t.EnvironmentId = parts.Environments[t.GetEnvironmentId()], stage
		}
	}
	return s.prism.Prepare(ctx, r, grpc.WaitForReady(true))
}

func (s *splitter) Run(ctx context.Context, r *jobpb.RunJobRequest) (*jobpb.RunJobResponse, error) {
	return s.prism.Run(ctx, r)
}

func (s *splitter) GetJobMetrics(ctx context.Context, r *jobpb.GetJobMetricsRequest) (*jobpb.GetJobMetricsResponse, error) {
	return s.prism.GetJobMetrics(ctx, r)
}

func (s *splitter) GetMessageStream(r *jobpb.JobMessagesRequest, launcher jobpb.JobService_GetMessageStreamServer) error {
	messages, err := s.prism.GetMessageStream(launcher.Context(), r)
	if err != nil {
		return err
	}
	return relay(messages.Recv, launcher.Send)
}

// Each worker numbers its metrics from 1, and Prism, which keeps one list for a job,
// crashes when the numbers clash. A muffler stands between the workers and Prism, and
// drops their metrics. The data does not pass through it. It prints a line for each worker that gets work.
type muffler struct {
	fnpb.UnimplementedBeamFnControlServer
	prism fnpb.BeamFnControlClient
}

// asWorker passes on the header by which Prism knows a worker.
func asWorker(ctx context.Context) context.Context {
	header, _ := metadata.FromIncomingContext(ctx)
	return metadata.NewOutgoingContext(ctx, header)
}

func (m *muffler) GetProcessBundleDescriptor(ctx context.Context, r *fnpb.GetProcessBundleDescriptorRequest) (*fnpb.ProcessBundleDescriptor, error) {
	return m.prism.GetProcessBundleDescriptor(asWorker(ctx), r)
}

func (m *muffler) Control(worker fnpb.BeamFnControl_ControlServer) error {
	prism, err := m.prism.Control(asWorker(worker.Context()))
	if err != nil {
		return err
	}
	report := sync.OnceFunc(func() {
		fmt.Printf("worker %s has run a bundle\n", metadata.ValueFromIncomingContext(worker.Context(), "worker_id")[0])
	})
	go relay(worker.Recv, func(r *fnpb.InstructionResponse) error {
		if done := r.GetProcessBundle(); done != nil {
			done.MonitoringData = nil
			report()
		} else if progress := r.GetProcessBundleProgress(); progress != nil {
			progress.MonitoringData = nil
		}
		return prism.Send(r)
	})
	return relay(prism.Recv, worker.Send)
}

func relay[Message any](receive func() (Message, error), send func(Message) error) error {
	for {
		message, err := receive()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = send(message)
		}
		if err != nil {
			return err
		}
	}
}
