using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Testing;
using Akka.Actor;
using static ActorStorage.Tests.Names;

namespace ActorStorage.Emulation.Tests.VirtualTime;

public class VirtualClockTests
{
    private const string Eventful = """
        cluster.spares = 4
        failures.lifetime = 1000h
        recovery { rebuild-time = 4h, install-time = 1h, distribution = exponential, on-no-spare = wait }
        network.latency = 3ms
        run { duration = 60d, sample-files = 2 }
        faults = [
          { at = 0h, do = "workload 1d 2kB" }, { at = 5d, do = "drop 10%" }, { at = 5d, do = "delay 2s --random" }
          { at = 9d, do = "kill supernode" }, { at = 12d, do = "pause n3" }, { at = 13d, do = "resume n3" }
        ]
        """;

    [Fact]
    public void Actors_and_the_direct_engine_give_one_trace_for_each_seed()
    {
        var results = Enumerable
            .Range(1, 5)
            .Select(seed => (Actors: Run(seed, Engine.Actors), Direct: Run(seed, Engine.Direct)))
            .ToList();

        Assert.All(results, result => Assert.Equivalent(result.Actors, result.Direct, strict: true));
        Assert.All(results, result => Assert.True(result.Actors.Recoveries > 0));
        Assert.Distinct(results.Select(result => result.Actors.TraceHash));
    }

    [Fact]
    public void Akka_timers_and_receive_timeouts_follow_the_virtual_clock()
    {
        var eventQueue = new EventQueue();
        var rung = new List<(object, TimeSpan)>();
        using var actors = new VirtualActorSystem(eventQueue);
        actors.System.ActorOf(Props.Create(() => new Sleeper(rung)));
        actors.Drain();

        while (eventQueue.NextDue < Duration.FromYears(2))
            eventQueue.RingNext();

        Assert.Equal(
            [("periodic", Days(100)), ("periodic", Days(200)), ("single", Days(250)), ("idle", Days(615))],
            rung
        );

        static TimeSpan Days(int days) => TimeSpan.FromDays(days);
    }

    [Fact]
    public void The_clock_still_counts_milliseconds_after_a_million_years()
    {
        using var cluster = new TestCluster(QuietCluster + "cluster.scrub-period = 100000y\nnetwork.latency = 1ms");
        cluster.Store("a", [1, 2, 3]);
        cluster.Advance(Duration.FromYears(1_000_000));
        var crashedAt = cluster.Now;

        cluster.Run("crash n1");
        cluster.ExpectEvent<NodeCrashed>();
        Assert.Equal(new Duration(1), cluster.Now - crashedAt);

        cluster.ExpectRecovery(within: Hours(13));
        Assert.Equal([1, 2, 3], cluster.Read("a"));
        Assert.Equal(1_000_000, cluster.Now.Hours / Duration.HoursPerYear, tolerance: 0.01);
    }

    [Fact]
    public void Alarms_ring_in_the_order_of_their_times_and_then_of_their_last_setting()
    {
        var eventQueue = new EventQueue();
        var random = new SeededRandom(1);
        var rung = new List<int>();
        var alarms = Enumerable.Range(0, 200).Select(number => eventQueue.NewAlarm(() => rung.Add(number))).ToList();
        var expected = new List<(int Alarm, int Due)>();
        for (var change = 0; change < 2000; change++)
        {
            var alarm = random.Below(alarms.Count);
            var due = random.Below(40) - 10;
            expected.RemoveAll(setting => setting.Alarm == alarm);
            alarms[alarm].Set(due < 0 ? Duration.Never : Hours(due));
            if (due >= 0)
                expected.Add((alarm, due));
        }

        while (eventQueue.NextDue < Duration.Never)
            eventQueue.RingNext();

        Assert.Equal(expected.OrderBy(setting => setting.Due).Select(setting => setting.Alarm), rung);
    }

    private static RunResult Run(int seed, Engine engine)
    {
        var scenario = Scenario.Parse(Eventful).With($"run.seed = {seed}");
        using var cluster = new VirtualCluster(scenario, new SimulationOptions(engine));
        return new ScenarioRun(cluster, RunInput.Samples(scenario), CancellationToken.None).Run(restoreFolder: null);
    }

    private sealed class Sleeper(List<(object, TimeSpan)> rung) : UntypedActor, IWithTimers
    {
        public ITimerScheduler Timers { get; set; }

        protected override void PreStart()
        {
            Timers.StartPeriodicTimer("periodic", "periodic", TimeSpan.FromDays(100));
            Timers.StartSingleTimer("single", "single", TimeSpan.FromDays(250));
            SetReceiveTimeout(TimeSpan.FromDays(365));
        }

        protected override void OnReceive(object message)
        {
            rung.Add((message is ReceiveTimeout ? "idle" : message, Context.System.Scheduler.MonotonicClock));
            if (message is "single")
                Timers.Cancel("periodic");
        }
    }
}
