using System.Diagnostics;
using System.Globalization;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using Akka.Actor;

namespace ActorStorage.Benchmarks.Simulating;

/// <summary>
/// The protocol's messages a CPU second on both engines, beside a bare ring of actors and a SimPy model.
/// </summary>
internal sealed class MessagesBenchmark : IBenchmark
{
    private const int Rounds = 7,
        RingSize = 10,
        RingHops = 3_000_000;
    private const double ModelHours = 1.5e6;

    // The cluster of protocol_model.py.
    private static readonly Scenario Scenario = Scenario.Parse(
        """
        cluster.spares = 4
        recovery { rebuild-time = 0.5h, install-time = 0.1h, on-no-spare = wait }
        """
    );

    public string Name => "messages";

    public Task RunAsync(TextWriter output)
    {
        var (oursEach, modelEach) = (0.0, 0.0);
        var rates = CpuTime.Medians(
            Rounds,
            Ring,
            () => Protocol(Engine.Actors, 3e7, out _),
            () => Protocol(Engine.Direct, 1e8, out oursEach),
            () => Model(out modelEach)
        );
        var (ring, actors, direct, model) = (rates[0], rates[1], rates[2], rates[3]);
        output.WriteLine(
            $"messages a CPU second: ring {ring:N0}, actors {actors:N0}, direct {direct:N0}, SimPy {model:N0}"
        );
        output.WriteLine($"messages for each crash: ours {oursEach:0.0}, SimPy {modelEach:0.0}");
        output.WriteLine($"actors / ring  {actors / ring:0.00}");
        output.WriteLine($"actors / SimPy {actors / model:0.0}");
        output.WriteLine($"direct / SimPy {direct / model:0.0}");
        return Task.CompletedTask;
    }

    private static double Protocol(Engine engine, double hours, out double messagesForEachCrash)
    {
        using var simulation = new Simulation(Scenario.Protocol, Scenario.Network, new SimulationOptions(engine));
        simulation.Start();
        var seconds = CpuTime.Of(() => simulation.RunUntil(Duration.FromHours(hours)));
        messagesForEachCrash = (double)simulation.Messages / simulation.State.Crashes;
        return simulation.Messages / seconds;
    }

    private static double Ring()
    {
        using var actors = new VirtualActorSystem(new EventQueue());
        var (ring, token) = (new IActorRef[RingSize], new Token());
        for (var i = 0; i < RingSize; i++)
            ring[i] = actors.System.ActorOf(Props.Create<Link>(ring, (i + 1) % RingSize));
        actors.Drain();
        ring[0].Tell(token);
        var seconds = CpuTime.Of(actors.Drain);
        return token.Hops / seconds;
    }

    // Debian's python3-simpy3 is seen only by Debian's own Python.
    private static double Model(out double messagesForEachCrash)
    {
        var python = Environment.GetEnvironmentVariable("PYTHON")
            ?? (File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3");
        var script = Path.Combine(AppContext.BaseDirectory, "Simulating", "protocol_model.py");
        using var process = Process.Start(
            new ProcessStartInfo(python, [script, $"{ModelHours}"]) { RedirectStandardOutput = true }
        );
        if (
            process.StandardOutput.ReadToEnd().Split(' ', StringSplitOptions.TrimEntries)
            is not [var messages, var crashes, var seconds]
        )
            throw new InvalidOperationException(
                $"The SimPy model did not run under {python}: install SimPy, or set PYTHON."
            );
        messagesForEachCrash = Number(messages) / Number(crashes);
        return Number(messages) / Number(seconds);

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }

    private sealed class Token
    {
        public int Hops { get; set; }
    }

    private sealed class Link(IActorRef[] ring, int next) : ActorBase
    {
        protected override bool Receive(object message)
        {
            if (++((Token)message).Hops < RingHops)
                ring[next].Tell(message, ActorRefs.NoSender);
            return true;
        }
    }
}
