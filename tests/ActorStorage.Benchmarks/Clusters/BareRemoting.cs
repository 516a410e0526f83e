using System.Diagnostics;
using Akka.Actor;
using Akka.Configuration;

namespace ActorStorage.Benchmarks.Clusters;

/// <summary>
/// The peer: Akka.Remote alone, moving acknowledged chunks between two systems and keeping none of them.
/// </summary>
internal static class BareRemoting
{
    private const int ChunkBytes = 64 << 10;
    private const int Window = 16;

    /// <summary>Bytes a second, after a warm-up.</summary>
    public static async Task<double> MeasureAsync(long bytes)
    {
        var config = ConfigurationFactory.ParseString(
            """
            akka { actor.provider = remote, loglevel = OFF, stdout-loglevel = OFF }
            akka.remote.dot-netty.tcp { hostname = "127.0.0.1", port = 0 }
            """
        );
        using ActorSystem sending = ActorSystem.Create("sending", config),
            receiving = ActorSystem.Create("receiving", config);
        receiving.ActorOf(Props.Create<Receiver>(), "receiver");
        var address = ((ExtendedActorSystem)receiving).Provider.DefaultAddress;
        var receiver = await sending.ActorSelection($"{address}/user/receiver").ResolveOne(TimeSpan.FromMinutes(1));

        await SendAsync(bytes / 4);
        var watch = Stopwatch.StartNew();
        await SendAsync(bytes);
        return bytes / watch.Elapsed.TotalSeconds;

        Task SendAsync(long length)
        {
            var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            sending.ActorOf(Props.Create<Feeder>(receiver, length / ChunkBytes, done));
            return done.Task.WaitAsync(TimeSpan.FromMinutes(5));
        }
    }

    private sealed class Receiver : UntypedActor
    {
        private static readonly byte[] Acknowledgement = [1];

        protected override void OnReceive(object message) => Sender.Tell(Acknowledgement);
    }

    private sealed class Feeder(IActorRef receiver, long chunks, TaskCompletionSource done) : UntypedActor
    {
        private readonly byte[] _chunk = new byte[ChunkBytes];
        private long _acknowledged;

        protected override void PreStart()
        {
            for (var sent = 0; sent < Window; sent++)
                receiver.Tell(_chunk);
        }

        protected override void OnReceive(object message)
        {
            if (++_acknowledged == chunks)
                done.SetResult();
            else if (_acknowledged + Window <= chunks)
                receiver.Tell(_chunk);
        }
    }
}
