using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>What one node still has to be told. All of it goes into its next order.</summary>
[Flags]
internal enum PendingWork
{
    None = 0,

    /// <summary>Drops, moves or a new amount of modelled data.</summary>
    Update = 1,

    /// <summary>A complete manifest.</summary>
    Audit = 2,

    /// <summary>A complete manifest, with every piece read.</summary>
    Scrub = 4,

    /// <summary>Its role too.</summary>
    Init = 8,
}

/// <summary>One node's order under way, and the work that waits for its next one.</summary>
internal sealed class OrderQueue(IAlarm alarm)
{
    private Backoff _backoff;

    public IAlarm Alarm => alarm;

    public PendingWork Waiting { get; set; }

    public List<DispersalKey> Drops { get; } = [];

    /// <summary>Dispersals to be copied to the node, whether or not it has been told yet.</summary>
    public List<Move> Moves { get; } = [];

    /// <summary>Blobs whose descriptions the node lacks: those of empty files, and of files that were joined.</summary>
    public List<long> Undescribed { get; } = [];

    /// <summary>The boot number of the node's last HELLO.</summary>
    public long Boot { get; set; }

    public Order? Outstanding { get; set; }

    /// <summary>The last order failed for lack of room or of sources, which waiting may not change.</summary>
    public bool IsStuck { get; set; }

    /// <summary>The node has yet to report on a complete manifest.</summary>
    public bool IsChecking =>
        (Waiting & ~PendingWork.Update) != PendingWork.None || Outstanding is { Manifest.Complete: true };

    public bool IsScrubbing =>
        (Waiting & PendingWork.Scrub) != PendingWork.None || Outstanding is { Manifest.Verify: true };

    /// <summary>The last order failed, and the next waits for the alarm.</summary>
    public bool Resting { get; set; }

    /// <summary>What the last order found too few pieces of.</summary>
    public IReadOnlyList<ManifestEntry> Missed { get; set; } = [];

    public Duration NextWait(Duration timeout) => _backoff.Next(timeout);

    public void ResetWait() => _backoff.Reset();
}

/// <summary>A dispersal on its way to another place.</summary>
internal sealed class Move(Blob blob, BlobDescription description, int index, Action<bool> ended)
{
    public Blob Blob => blob;

    public BlobDescription Description => description;

    public DispersalKey Key => new(blob.Id, index);

    public bool Ordered { get; set; }

    /// <param name="copied">The target has every piece, checked and stored.</param>
    public void End(bool copied) => ended(copied);
}
