using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Storage;

internal enum FetchResult
{
    Complete,

    /// <summary>Every source answered, and too few had a good piece.</summary>
    TooFewPieces,
    SourcesSilent,
}

/// <summary>The checked pieces of one stripe, from which any other piece, or the stripe's bytes, can be had.</summary>
internal sealed class FetchedStripe(ProtocolSettings settings, long blob, int stripe, int length)
{
    private readonly SortedList<int, byte[]> _pieces = [];

    public long Blob => blob;

    public FetchResult Result { get; set; }

    public int Count => _pieces.Count;

    /// <summary>The sources that answered that they have no good piece.</summary>
    public List<Source> Denials { get; } = [];

    public PieceKey KeyOf(int index) => new(blob, index, stripe);

    public bool Has(int index) => _pieces.ContainsKey(index);

    /// <summary>The dispersals of which no good piece has come.</summary>
    public int[] Lacking() => [.. Enumerable.Range(0, settings.Dispersals).Where(index => !Has(index))];

    /// <summary>Keeps the piece, unless its length or its checksum is wrong.</summary>
    public bool TryAdd(int index, byte[] piece)
    {
        if (piece.Length != settings.PieceLength(length) || !Striping.IsSound(KeyOf(index), piece))
            return false;
        _pieces[index] = piece;
        return true;
    }

    /// <summary>One dispersal's sealed piece, rebuilt if it did not arrive.</summary>
    public byte[] Piece(int index)
    {
        if (!Has(index))
        {
            Rebuild([index]);
            Striping.Seal(KeyOf(index), _pieces[index]);
        }
        return _pieces[index];
    }

    /// <summary>The stripe's bytes in order, without padding. Missing data pieces are rebuilt.</summary>
    public List<ReadOnlyMemory<byte>> Bytes()
    {
        Rebuild([.. Enumerable.Range(0, settings.Needed).Where(index => !Has(index))]);
        var parts = new List<ReadOnlyMemory<byte>>();
        for (var left = length; left > 0; left -= parts[^1].Length)
        {
            var payload = Striping.Payload(_pieces[parts.Count]);
            parts.Add(payload[..Math.Min(left, payload.Length)]);
        }
        return parts;
    }

    private void Rebuild(int[] wanted)
    {
        if (wanted.Length == 0)
            return;
        Assertion.That(Count >= settings.Needed, "a stripe is decoded only from enough pieces");
        var rebuilt = Array.ConvertAll(wanted, _ => GC.AllocateUninitializedArray<byte>(settings.PieceLength(length)));
        settings.Ida.Rebuild(
            [.. _pieces.Keys.Take(settings.Needed)],
            [.. _pieces.Values.Take(settings.Needed).Select(piece => (ReadOnlyMemory<byte>)Striping.Payload(piece))],
            wanted,
            Array.ConvertAll(rebuilt, Striping.Payload)
        );
        foreach (var (index, piece) in wanted.Zip(rebuilt))
            _pieces[index] = piece;
    }
}
