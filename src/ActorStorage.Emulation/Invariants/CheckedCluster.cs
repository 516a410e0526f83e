using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>
/// A virtual cluster with every checker watching. Its disks are in memory, and so is a copy of each file.
/// </summary>
internal sealed class CheckedCluster : IDisposable
{
    private const int MostViolations = 20;

    private readonly List<Violation> _violations = [];
    private readonly DiskInspector _inspector;
    private readonly DurabilityChecker _durability;
    private readonly LossChecker _losses;
    private readonly PlacementChecker _placement;
    private readonly HealthChecker _health;
    private ReadChecker _reads = null!;

    public CheckedCluster(
        Scenario scenario,
        SimulationOptions options,
        LocalFiles localFiles = LocalFiles.ReadAndWrite,
        ProtocolSettings? settings = null
    )
    {
        options = options with
        {
            NewDisk = node => NewDisk(node, (settings ?? scenario.Protocol).ProfileOf(node).Capacity),
            WatchFiles = files => _reads = new ReadChecker(files, Acknowledged, ReportViolation),
        };
        Cluster = new VirtualCluster(scenario, options, localFiles, settings);
        _inspector = new DiskInspector(Simulation);
        _durability = new DurabilityChecker(Simulation, _inspector, ReportViolation);
        _losses = new LossChecker(Simulation, _inspector, ReportViolation);
        _placement = new PlacementChecker(Simulation, _inspector, ReportViolation);
        _health = new HealthChecker(Simulation, _inspector, ReportViolation);
        var recoveries = new RecoveryChecker(Simulation, ReportViolation);
        Simulation.Delivering += recoveries.See;
        Simulation.Delivering += _losses.See;
        Simulation.Delivering += _health.See;
        Simulation.Happened += happened =>
        {
            recoveries.See(happened.Event);
            _losses.See(happened.Event);
            _placement.See(happened.Event);
        };
    }

    public VirtualCluster Cluster { get; }

    /// <summary>The first few, oldest first. What must hold at every moment is checked as the cluster runs.</summary>
    public IReadOnlyList<Violation> Violations => _violations;

    private Simulation Simulation => Cluster.Simulation;

    /// <summary>Lifts every fault, lets the cluster come to rest, and checks what must hold then.</summary>
    public void HealAndCheck(CancellationToken cancellation = default)
    {
        Cluster.StopFaults();
        if (!new FaultLifter(Cluster, () => _reads.Unanswered == 0, cancellation).Run())
            ReportViolation(Invariant.Healing, WhyNotAtRest());
        if (_violations.Count > 0)
            return;
        if (Simulation.State.Collapse is null)
        {
            _placement.CheckAtRest();
            _health.Check();
            new HealingChecker(Simulation, _inspector, ReportViolation).CheckAtRest();
        }
        foreach (var name in _reads.Names.ToList())
            ReadBack(name, cancellation);
    }

    public void ReportViolation(Invariant invariant, string what)
    {
        if (_violations.Count < MostViolations)
            _violations.Add(new Violation(invariant, Simulation.Now, what));
    }

    public void Dispose() => Cluster.Dispose();

    private void Acknowledged(StoredFile file) => _durability.Acknowledged(file);

    private WatchedDisk NewDisk(NodeId node, long capacity)
    {
        var disk = new WatchedDisk(capacity);
        disk.Harmed += () =>
        {
            _losses.LookForLosses();
            _health.Harmed(node);
        };
        disk.Deleting += key => _durability.Deleting(node, key);
        disk.Storing += key =>
        {
            _durability.Storing(key);
            _placement.Storing(node, key);
        };
        return disk;
    }

    private string WhyNotAtRest() =>
        Simulation.State.Recoveries is [var stuck, ..] ? $"the recovery of {stuck.Lost} never ends"
        : _reads.Unanswered > 0 ? "a client never gets an answer"
        : "a node never carries out its order";

    private void ReadBack(string name, CancellationToken cancellation)
    {
        try
        {
            Simulation.Complete(
                async () =>
                {
                    using var open = await _reads.OpenAsync(name, CancellationToken.None);
                    await open.CopyToAsync(Stream.Null, 0, open.File.Length, CancellationToken.None);
                    return true;
                },
                cancellation
            );
        }
        catch (StorageException refused)
        {
            if (Simulation.State.Catalog.Find(name)?.Blobs.All(_inspector.CanBeRebuilt) == true)
                ReportViolation(
                    Invariant.Durability,
                    $"{name} has enough good dispersals, but reading it fails: {refused.Message}"
                );
        }
    }
}
