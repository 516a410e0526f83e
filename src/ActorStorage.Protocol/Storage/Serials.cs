namespace ActorStorage.Protocol.Storage;

/// <summary>
/// Numbers for blobs, orders and attempts. The supernode's epoch is in the high bits, so they rise across its restarts
/// without each having to be journalled.
/// </summary>
/// <param name="offset">Where the counter starts, below <see cref="OffsetLimit"/>.</param>
internal sealed class Serials(int epoch, long offset = 0)
{
    public const long OffsetLimit = 1L << (CounterBits - 1);

    private const int CounterBits = 40;

    // Leaves room for 4,096 requests in each millisecond that the previous process ran.
    private const int RequestBitsPerMillisecond = 12;

    public long Upcoming { get; private set; } = ((long)epoch << CounterBits) + offset + 1;

    public long Next() => Upcoming++;

    /// <summary>Where a process starts to count its requests, so as not to reuse those of the one before.</summary>
    public static long RequestBase(Duration now) => now.Milliseconds << RequestBitsPerMillisecond;

    public static int EpochOf(long serial) => (int)(serial >> CounterBits);

    public static string Describe(long serial) => $"{EpochOf(serial)}.{serial & ((1L << CounterBits) - 1)}";
}
