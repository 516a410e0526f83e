using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Commands;

internal sealed record WorkloadTally(long Writes, long Reads, long Deletes, long Refused)
{
    public override string ToString() =>
        $"the workload made {Writes} writes, {Reads} reads and {Deletes} deletes; {Refused} more were refused";
}

/// <summary>A background client that keeps writing, reading and deleting a small set of files of its own.</summary>
internal sealed class Workload(IClusterControl cluster, Duration period, long largestFile)
{
    private const int Names = 32;

    // Writes and reads are equally common, and the remaining tenth are deletes.
    private const double WriteShare = 0.45;
    private const double ReadShare = 0.45;

    private readonly SeededRandom _random = SeededRandom.Stream(
        cluster.Settings.Seed,
        NodeId.Gateway.Number,
        cluster.Now.Milliseconds
    );
    private volatile bool _stopped;

    public WorkloadTally Tally { get; private set; } = new(0, 0, 0, 0);

    public void Start() => _ = RunAsync();

    public void Stop() => _stopped = true;

    private async Task RunAsync()
    {
        await cluster.DelayAsync(period);
        for (; !_stopped; await cluster.DelayAsync(period))
        {
            try
            {
                Tally = await ActAsync($"workload/{_random.Below(Names)}", _random.NextShare());
            }
            catch (StorageException refused)
            {
                Tally = Tally with { Refused = Tally.Refused + (refused.ErrorCode == ErrorCode.NotFound ? 0 : 1) };
            }
        }
    }

    private async Task<WorkloadTally> ActAsync(string name, double draw)
    {
        if (draw < WriteShare)
        {
            using var bytes = new GeneratedBytes((long)(_random.NextShare() * largestFile), _random.NextBits());
            await cluster.Files.PutAsync(name, bytes, null, CancellationToken.None);
            return Tally with { Writes = Tally.Writes + 1 };
        }
        if (draw < WriteShare + ReadShare)
        {
            using var open = await cluster.Files.OpenAsync(name, CancellationToken.None);
            await open.CopyToAsync(Stream.Null, 0, open.File.Length, CancellationToken.None);
            return Tally with { Reads = Tally.Reads + 1 };
        }
        await cluster.Files.RemoveAsync(name, CancellationToken.None);
        return Tally with { Deletes = Tally.Deletes + 1 };
    }
}
