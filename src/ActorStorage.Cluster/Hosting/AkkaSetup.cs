using System.Net;
using ActorStorage.Cluster.Security;
using ActorStorage.Cluster.Wire;
using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Input;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.Remote.Transport.DotNetty;

namespace ActorStorage.Cluster.Hosting;

/// <summary>Configures and starts the actor system through which a process joins an Akka cluster.</summary>
internal static class AkkaSetup
{
    /// <summary>The role of the processes that share the state folder, and so may host the primary.</summary>
    public const string HomeRole = "home";

    // Akka's own pools spin while idle, which many processes on one machine cannot afford.
    // Nothing is downed by Akka: see DowningPolicy.
    private const string Tuning = """
        akka {
          actor {
            provider = cluster
            internal-dispatcher.executor = default-executor
          }
          log-serializer-override-on-start = off
          scheduler.tick-duration = 50ms
          coordinated-shutdown.run-by-actor-system-terminate = off
          remote {
            default-remote-dispatcher.executor = default-executor
            backoff-remote-dispatcher.executor = default-executor
            log-remote-lifecycle-events = off
            startup-timeout = 120s
            flush-wait-on-shutdown = 200ms
            shutdown-timeout = 3s
            retry-gate-closed-for = 1s
            dot-netty.tcp {
              port = 0
              connection-timeout = 10s
              send-buffer-size = 2MiB
              receive-buffer-size = 2MiB
              server-socket-worker-pool { pool-size-min = 1, pool-size-max = 1 }
              client-socket-worker-pool { pool-size-min = 1, pool-size-max = 1 }
            }
          }
          cluster {
            downing-provider-class = "Akka.Cluster.NoDowning, Akka.Cluster"
            run-coordinated-shutdown-when-down = off
            periodic-tasks-initial-delay = 100ms
            gossip-interval = 300ms
            gossip-time-to-live = 5s
            leader-actions-interval = 200ms
            unreachable-nodes-reaper-interval = 250ms
            retry-unsuccessful-join-after = 2s
            scheduler.tick-duration = 50ms
            failure-detector {
              implementation-class = "Akka.Remote.DeadlineFailureDetector, Akka.Remote"
              heartbeat-interval = 500ms
              acceptable-heartbeat-pause = 2s
              monitored-by-nr-of-members = 4
            }
          }
        }
        """;

    /// <param name="overrides">HOCON that replaces the usual tuning.</param>
    public static ActorSystem Start(
        string clusterId,
        IPAddress address,
        TlsIdentity? tls,
        bool isHome,
        string overrides = ""
    )
    {
        var config = ConfigurationFactory
            .ParseString(
                $"""
                {SerilogBridge.Hocon}
                {Tuning}
                {overrides}
                akka.remote.dot-netty.tcp.hostname = "{address}"
                akka.remote.dot-netty.tcp.enable-ssl = {(tls is null ? "false" : "true")}
                akka.cluster.roles = [{(isHome ? HomeRole : "")}]
                """
            )
            .WithFallback(ClusterSingleton.DefaultConfig());
        var setup = ActorSystemSetup.Create(BootstrapSetup.Create().WithConfig(config), Serializers.Setup);
        if (tls is not null)
        {
            setup = setup.And(
                new DotNettySslSetup(
                    tls.Certificate,
                    suppressValidation: false,
                    requireMutualAuthentication: true,
                    (peer, _, _, _, _) => tls.Trusts(peer)
                )
            );
        }
        try
        {
            return ActorSystem.Create($"storage-{clusterId}", setup);
        }
        catch (Exception failure) when (failure.GetBaseException() is System.Net.Sockets.SocketException cause)
        {
            throw new JobFailedException($"cannot listen on {address}: {cause.Message}", failure);
        }
    }
}
