package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"

	"siete.dev/siete/controllers"
	"siete.dev/siete/controllers/metricsapi"
	"siete.dev/siete/controllers/workloads"
)

type operatorFlags struct {
	processFlags
	config     controllers.Config
	kubeconfig string
}

func newOperatorCommand() *cobra.Command {
	var flags operatorFlags
	command := &cobra.Command{
		Use:   "operator",
		Short: "Run the Kubernetes operator",
		Long: "Run the Kubernetes operator, which turns each SignallingPoint into pods, keeps them\n" +
			"configured, and writes the status of every resource. The chart runs it for you.",
		Example: "  kubectl apply -k config/crd\n  siete operator\n  siete operator --nats nats://127.0.0.1:4222",
		Args:    noArguments,
		RunE:    func(command *cobra.Command, _ []string) error { return flags.run(command) },
	}
	flags.register(command)
	command.AddCommand(newSeedCommand())
	return command
}

func (f *operatorFlags) register(command *cobra.Command) {
	f.processFlags.register(command, "")
	flags, c := command.Flags(), &f.config
	flags.StringVar(&f.kubeconfig, "kubeconfig", "", "the kubeconfig `FILE` (default: $KUBECONFIG, ~/.kube/config, or the pod's service account)")
	flags.StringSliceVar(&c.Watch, "watch", nil, "the `NAMESPACES` to serve (default all)")
	flags.BoolVar(&c.LeaderElect, "leader-elect", true, "work only while holding the lease siete-operator, in the kubeconfig's namespace")
	flags.StringVar(&c.NATS, "nats", "", "`URL` of a NATS for signalling points that name none (default: each gets its own)")
	flags.StringVar(&c.Image, "image", workloads.DefaultImage(), "the `IMAGE` of every pod")
	c.PullPolicy = "IfNotPresent"
	choiceFlag(command, (*string)(&c.PullPolicy), "image-pull-policy", "when to pull it", "Always", "IfNotPresent", "Never")
	flags.StringSliceVar(&c.PullSecrets, "image-pull-secret", nil, "`NAMES` of the Secrets, in each signalling point's namespace, to pull it with")
	flags.BoolVar(&c.NetworkPolicies, "network-policies", true, "make NetworkPolicies for each signalling point")
	flags.StringVar(&c.Service, "service", "", "`NAME` of the Service that leads to the operator, for KEDA and --metrics-api")
	flags.StringVar(&c.MetricsAPI, "metrics-api", "", "`ADDR` on which to serve custom.metrics.k8s.io while the cluster needs it")
}

func (f *operatorFlags) run(command *cobra.Command) error {
	config := f.config
	if config.MetricsAPI != "" && config.Service == "" {
		return errors.New("--metrics-api needs --service, by which the API server finds it")
	}
	var err error
	if config.Cluster, config.Namespace, err = operatorCluster(f.kubeconfig); err != nil {
		return err
	}
	p, err := f.start(command)
	if err != nil {
		return err
	}
	defer p.close()
	config.Log, config.Registry, config.Env = p.log, p.telemetry.Registry, workloads.TelemetryEnv(os.Environ())
	operator, err := controllers.New(command.Context(), config)
	if err != nil {
		return err
	}
	if err := p.openAdmin(operator.Ready); err != nil {
		return err
	}
	if p.admin != nil {
		p.admin.Handle(metricsapi.TotalsRoute, operator.Totals())
	}
	return operator.Run(command.Context())
}

// operatorCluster returns the cluster and namespace of a kubeconfig, or else the pod's.
func operatorCluster(path string) (cluster *rest.Config, namespace string, err error) {
	rules := clientcmd.NewDefaultClientConfigLoadingRules()
	rules.ExplicitPath = path
	kubeconfig := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(rules, &clientcmd.ConfigOverrides{})
	if cluster, err = kubeconfig.ClientConfig(); clientcmd.IsEmptyConfig(err) {
		return nil, "", errors.New("no cluster is named: set KUBECONFIG or --kubeconfig")
	} else if err == nil {
		namespace, _, err = kubeconfig.Namespace()
	}
	if err != nil {
		return nil, "", fmt.Errorf("reading the kubeconfig: %w", err)
	}
	return cluster, namespace, nil
}

// newSeedCommand is for the chart alone.
func newSeedCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "seed NAMESPACE YAML",
		Short:   "Apply resources once their CRDs are served",
		Example: `  siete operator seed demo "$(cat demo.yaml)"`,
		Hidden:  true,
		Args:    cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			cluster, _, err := operatorCluster("")
			if err != nil {
				return err
			}
			return controllers.Seed(command.Context(), cluster, args[0], strings.NewReader(args[1]))
		},
	}
}
