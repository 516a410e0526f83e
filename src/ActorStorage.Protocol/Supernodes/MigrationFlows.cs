using ActorStorage.Protocol.Events;

namespace ActorStorage.Protocol.Supernodes;

internal readonly record struct WornDisk(int Place, long Capacity, long Bytes, double Wear)
{
    /// <summary>q(1 - q): a disk that is empty or full takes no part.</summary>
    public double Mobility => Math.Max(0, (double)Bytes / Capacity * (1 - ((double)Bytes / Capacity)));
}

/// <summary>One step of the wear model's equation (16), with all nodes linked.</summary>
internal static class MigrationFlows
{
    /// <summary>
    /// Each disk's net gain or loss is that of the equation; pairing them off needs far fewer flows than there are
    /// links.
    /// </summary>
    /// <param name="linkBytes">What a link could carry during the step: W times its length.</param>
    public static IEnumerable<Shift> Between(WornDisk[] disks, double linkBytes)
    {
        var mobility = disks.Sum(disk => disk.Mobility);
        var wear = disks.Sum(disk => disk.Mobility * disk.Wear);
        // The bound keeps a step that is too long from overshooting an empty or a full disk.
        var gains = Array.ConvertAll(disks, disk =>
            (long)(
                disk.Mobility
                * Math.Clamp(linkBytes * (wear - (disk.Wear * mobility)), -disk.Capacity / 2.0, disk.Capacity / 2.0)
            )
        );
        for (int from = 0, to = 0; from < disks.Length && to < disks.Length;)
        {
            if (gains[from] >= 0)
            {
                from++;
            }
            else if (gains[to] <= 0)
            {
                to++;
            }
            else
            {
                var bytes = Math.Min(-gains[from], gains[to]);
                gains[from] += bytes;
                gains[to] -= bytes;
                yield return new Shift(disks[from].Place, disks[to].Place, bytes);
            }
        }
    }
}
