using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Invariants;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Status;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using Xunit.Sdk;

namespace ActorStorage.Testing;

/// <summary>
/// A whole cluster of actors in virtual time. It runs on the test's thread, stands still between calls, and does the
/// same every time for the same scenario.
/// </summary>
public sealed class TestCluster : IDisposable
{
    private const int EventsShownOnFailure = 20;

    private static readonly Duration UsualPatience = Duration.FromYears(1);

    private readonly CheckedCluster _checked;
    private readonly VirtualCluster _cluster;
    private readonly RecentItems<TimedEvent> _events = new();
    private readonly RecentItems<Delivery> _messages = new();
    private readonly Interceptions _interceptions = new();

    /// <summary>Starts the cluster, stores the scenario's sample files and sets its timed faults going.</summary>
    /// <param name="scenario">HOCON, as in a scenario file.</param>
    /// <exception cref="ArgumentException">The scenario or the placement scheme breaks a rule.</exception>
    public TestCluster(string scenario = "", Rules? rules = null)
    {
        var (parsed, settings) = (rules ?? new Rules()).ApplyTo(scenario);
        _checked = new CheckedCluster(parsed, new SimulationOptions(), settings: settings);
        _cluster = _checked.Cluster;
        Simulation.Happened += _events.Add;
        Simulation.Delivering += _messages.Add;
        Simulation.Intercept = _interceptions.Take;
        new ScenarioRun(_cluster, RunInput.Samples(parsed), CancellationToken.None).Begin();
    }

    public Duration Now => Simulation.Now;

    /// <summary>Oldest first. A long run keeps the latest 100,000 at least.</summary>
    public IReadOnlyList<TimedEvent> Events => _events.Items;

    /// <summary>Those that have been delivered, oldest first. A long run keeps the latest 100,000 at least.</summary>
    public IReadOnlyList<Delivery> Messages => _messages.Items;

    /// <summary>Null while the cluster lives.</summary>
    public ClusterCollapsed? Collapse => Simulation.State.Collapse;

    /// <summary>Every node is in as many committees as any other.</summary>
    public bool IsBalanced => _cluster.Settings.Layout.IsBalanced;

    /// <summary>No node is in every committee.</summary>
    public bool IsUnsaturated => _cluster.Settings.Layout.IsUnsaturated;

    internal Simulation Simulation => _cluster.Simulation;

    private IFileStore Files => _cluster.Files;

    /// <exception cref="IOException">The cluster refused, for the cause in the message.</exception>
    public void Store(string name, byte[] bytes) => BeginStore(name, bytes).Finish();

    /// <inheritdoc cref="Store"/>
    public byte[] Read(string name) => BeginRead(name).Finish();

    /// <inheritdoc cref="Store"/>
    public void Delete(string name) => new ClientCall(Simulation, async () =>
        {
            await Files.RemoveAsync(name, CancellationToken.None);
            return [];
        }).Finish();

    /// <summary>Starts a store without running the cluster, so that faults can meet it half-way.</summary>
    public ClientCall BeginStore(string name, byte[] bytes)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(name.Length, StorageClient.LongestName);
        return new ClientCall(Simulation, async () =>
        {
            await Files.PutAsync(name, new MemoryStream(bytes), null, CancellationToken.None);
            return bytes;
        });
    }

    /// <summary>Starts a read without running the cluster.</summary>
    public ClientCall BeginRead(string name) => new(Simulation, async () =>
        {
            using var open = await Files.OpenAsync(name, CancellationToken.None);
            using var bytes = new MemoryStream();
            await open.CopyToAsync(bytes, 0, open.File.Length, CancellationToken.None);
            return bytes.ToArray();
        });

    /// <summary>The nodes whose disks have a dispersal of the file, whatever the supernode believes.</summary>
    public IReadOnlyList<NodeId> HoldersOf(string name)
    {
        var blobs = Simulation.State.Catalog.Find(name)?.Blobs.Select(blob => blob.Id).ToHashSet() ?? [];
        var machines = Simulation.Machines;
        return
        [
            .. machines.Nodes.Where(node => machines.DiskOf(node).Dispersals.Any(held => blobs.Contains(held.Blob))),
        ];
    }

    /// <summary>
    /// Runs a console command, such as <c>crash n2</c>. A fault takes effect when the cluster next runs.
    /// </summary>
    /// <returns>What the console would print.</returns>
    /// <exception cref="ArgumentException">It is no command.</exception>
    /// <exception cref="XunitException">It could not be done, or found something wrong.</exception>
    public string Run(string command)
    {
        try
        {
            var result = _cluster.Execute(command);
            if (result.Failed)
                throw Failure($"'{command}' failed:\n{result.Text}");
            return result.Text;
        }
        catch (BadInputException bad)
        {
            throw new ArgumentException(bad.Message, bad);
        }
        catch (JobFailedException failed)
        {
            throw Failure(failed.Message);
        }
    }

    /// <summary>
    /// Loses the chosen messages until the result is disposed. A machine's messages to itself are spared.
    /// </summary>
    public IDisposable Drop(Func<Delivery, bool> which) => _interceptions.Add(which, take: null);

    /// <summary>Keeps the chosen messages back until they are released, in any order.</summary>
    public HeldMessages Hold(Func<Delivery, bool> which) => new(_interceptions, which, Simulation.Deliver);

    /// <summary>With zero, delivers the messages that are on their way, and those that they cause.</summary>
    public void Advance(Duration time)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(time, Duration.Zero);
        Simulation.RunUntil(Now + time);
    }

    /// <summary>
    /// Runs until every recovery has ended and every reachable node is up to date. A collapse fails the test.
    /// </summary>
    /// <param name="within">A year by default.</param>
    public void ExpectRecovery(Duration? within = null)
    {
        Await(() => Simulation.IsSettled, within, "the cluster to recover");
        if (Collapse is not null)
            throw Failure("Expected the cluster to recover, but it has collapsed.");
    }

    /// <summary>
    /// Finds the next such event after the one last expected, and runs the cluster if it is yet to come.
    /// </summary>
    /// <param name="within">A year by default.</param>
    public T ExpectEvent<T>(Func<T, bool>? which = null, Duration? within = null)
        where T : ClusterEvent
    {
        Func<TimedEvent, bool> matches = happened => happened.Event is T found && which?.Invoke(found) != false;
        Await(() => _events.ReadUpTo(matches), within, $"the event {typeof(T).Name}");
        return (T)_events.LastRead.Event;
    }

    /// <summary>
    /// Finds the next such message after the one last expected, and runs the cluster until it is handled.
    /// </summary>
    /// <param name="within">A year by default.</param>
    public Delivery ExpectMessage<T>(Func<T, bool>? which = null, Duration? within = null)
        where T : Message
    {
        Func<Delivery, bool> matches = delivery => delivery.Message is T found && which?.Invoke(found) != false;
        Await(() => _messages.ReadUpTo(matches), within, $"the message {typeof(T).Name}");
        return _messages.LastRead;
    }

    /// <summary>
    /// Fails if a read, an acknowledgement, a deletion, a placement or a declared loss has been wrong so far.
    /// </summary>
    public void AssertInvariants()
    {
        if (_checked.Violations is [_, ..] violations)
            throw Failure($"Invariants were broken:\n{string.Join('\n', violations)}");
    }

    /// <summary>
    /// Ends every fault, drop and hold, and runs the cluster until it is at rest. Then also fails unless every recovery
    /// has ended, full redundancy is back and no orphan is left. Of a cluster that has collapsed, only honest reads are
    /// asked.
    /// </summary>
    public void HealAndAssertInvariants()
    {
        _interceptions.Clear();
        _checked.HealAndCheck();
        AssertInvariants();
    }

    public void Dispose() => _checked.Dispose();

    private void Await(Func<bool> condition, Duration? within, string expected)
    {
        var patience = within ?? UsualPatience;
        if (!Simulation.RunUntil(Now + patience, condition))
            throw Failure($"Expected {expected} within {patience}.");
    }

    private XunitException Failure(string what) =>
        new(
            string.Join(
                '\n',
                [
                    what,
                    $"At {Now}, the latest events are:",
                    .. Events.TakeLast(EventsShownOnFailure).Select(StatusText.Line),
                ]
            )
        );
}
