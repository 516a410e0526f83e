namespace ActorStorage.Protocol.Storage;

/// <summary>
/// Numbers for blobs, orders and attempts. The supernode's epoch is in the high bits, so they rise across its restarts
/// without each having to be journalled.
/// </summary>
internal sealed class Serials(int epoch)
{
    private const int CounterBits = 40;

    public long Upcoming { get; private set; } = ((long)epoch << CounterBits) + 1;

    public long Next() => Upcoming++;

    public static string Describe(long serial) => $"{serial >> CounterBits}.{serial & ((1L << CounterBits) - 1)}";
}
