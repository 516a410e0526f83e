using System.Security.Cryptography;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Runs;

/// <summary>The main job: stores files on a cluster, lets the scenario's time pass, and reads them all back.</summary>
internal sealed class ScenarioRun(VirtualCluster cluster, RunInput input, CancellationToken cancellation)
{
    // The SHA-256 of each input file, as a check that is independent of the cluster's own checksums. Keyed by version,
    // since a timed command may overwrite a file.
    private readonly Dictionary<long, byte[]> _digests = [];
    private readonly List<string> _unreadable = [];

    /// <summary>Each as its name and the cause.</summary>
    public IReadOnlyList<string> Unreadable => _unreadable;

    private Simulation Simulation => cluster.Simulation;

    public RunResult Run(string? restoreFolder)
    {
        Begin();
        var lastReopen = cluster.Scenario.Faults.LastOrDefault(timed => timed.Command is ReopenCluster)?.At;
        Simulation.RunUntil(
            cluster.Scenario.Duration,
            () => Simulation.State.Collapse is not null && !(Simulation.Now <= lastReopen),
            cancellation
        );
        return End(restoreFolder);
    }

    /// <summary>Starts the cluster, stores the input and sets the timed commands going.</summary>
    public void Begin()
    {
        Simulation.Start();
        foreach (var file in input.Files)
        {
            cancellation.ThrowIfCancellationRequested();
            Store(file);
        }
        cluster.PlayFaults();
    }

    /// <summary>
    /// Reads every file back. Partitions are healed and stopped nodes started first, so that only data that is really
    /// gone counts as lost.
    /// </summary>
    public RunResult End(string? restoreFolder)
    {
        var elapsed = Simulation.Now;
        cluster.StopFaults();
        cluster.Faults.LiftOutages();
        Simulation.RunUntil(elapsed, null, cancellation);
        var restorePaths = restoreFolder is null ? [] : PrepareRestore(restoreFolder);
        var names = Simulation.State.Catalog.Files.Select(file => file.Name).ToList();
        var lost = names.FindAll(name => !ReadBack(name, restorePaths.GetValueOrDefault(name)));
        // Damage that only the reading has found takes the supernode a few time-outs to judge.
        if (lost.Count > 0 && Simulation.State.Collapse is null)
            Simulation.RunUntil(
                Simulation.Now + cluster.Settings.Lease,
                () => Simulation.State.Collapse is not null,
                cancellation
            );
        var state = Simulation.State;
        return new RunResult(
            state.Collapse is null ? RunOutcome.Survived : RunOutcome.Collapsed,
            state.Collapse?.Cause,
            elapsed.Hours,
            state.Crashes,
            state.Replacements,
            names.Count,
            names.Count - lost.Count,
            Simulation.TraceHash
        )
        {
            Skipped = input.Skipped,
            LostFiles = lost,
            BytesLost = state.Losses.ModelledBytes + lost.Sum(name => state.Catalog.Find(name)?.Length ?? 0),
        };
    }

    /// <summary>Creates the folders, and returns each input file's path. No other name ever becomes a path.</summary>
    private Dictionary<string, string> PrepareRestore(string restoreFolder)
    {
        foreach (var folder in input.Folders.Prepend(""))
            Directory.CreateDirectory(Path.Combine(restoreFolder, folder));
        var names = input.Files.Select(file => file.Name).Distinct();
        return names.ToDictionary(name => name, name => Path.Combine(restoreFolder, name));
    }

    private void Store(InputFile file)
    {
        using var digest = SHA256.Create();
        using var bytes = new CryptoStream(file.Open(), digest, CryptoStreamMode.Read);
        try
        {
            var stored = Simulation.Complete(
                () => cluster.Files.PutAsync(file.Name, bytes, null, CancellationToken.None),
                cancellation
            );
            _digests[stored.Version] = Assertion.NotNull(digest.Hash);
        }
        catch (StorageException refused)
        {
            var advice = refused.ErrorCode == ErrorCode.DiskFull ? ": raise cluster.capacity" : "";
            throw new JobFailedException(
                $"could not store {UserText.Printable(file.Name)}: {refused.Message}{advice}",
                refused
            );
        }
    }

    private bool ReadBack(string name, string? path)
    {
        try
        {
            return Simulation.Complete(
                async () =>
                {
                    using var open = await cluster.Files.OpenAsync(name, CancellationToken.None);
                    await (
                        path is null
                            ? CompareAsync(open, Stream.Null)
                            : AtomicFile.WriteAsync(path, target => CompareAsync(open, target))
                    );
                    return true;
                },
                cancellation
            );
        }
        catch (Exception failure) when (failure is StorageException or InvalidDataException)
        {
            _unreadable.Add($"{UserText.Printable(name)}: {failure.Message}");
            return false;
        }
    }

    private async Task CompareAsync(IOpenFile open, Stream target)
    {
        using var digest = SHA256.Create();
        using (var hashing = new CryptoStream(target, digest, CryptoStreamMode.Write, leaveOpen: true))
            await open.CopyToAsync(hashing, 0, open.File.Length, CancellationToken.None);
        var actual = Assertion.NotNull(digest.Hash);
        if (_digests.TryGetValue(open.File.Version, out var expected) && !expected.SequenceEqual(actual))
            throw new InvalidDataException("its bytes differ from those that were stored");
    }
}
