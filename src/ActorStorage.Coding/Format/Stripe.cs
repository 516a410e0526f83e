namespace ActorStorage.Coding.Format;

/// <summary>
/// A run of the file, cut into data blocks, with room for its parity blocks. One is reused for the whole file.
/// </summary>
internal sealed class Stripe
{
    public const int FullBlockSize = 16 * 1024;

    private readonly Ida _ida;
    private readonly byte[] _buffer;
    private readonly Memory<byte>[] _blocks;
    private readonly ReadOnlyMemory<byte>[] _data;
    private readonly int[] _dataIndexes;
    private int _fileBytes;

    public Stripe(Ida ida, long fileLength)
    {
        _ida = ida;
        _buffer = new byte[ida.Dispersals * BlockSizeFor(fileLength)];
        _blocks = new Memory<byte>[ida.Dispersals];
        _data = new ReadOnlyMemory<byte>[ida.Needed];
        _dataIndexes = [.. Enumerable.Range(0, ida.Needed)];
    }

    public Span<byte> FileBytes => _buffer.AsSpan(0, _fileBytes);

    public int BlockSize => _blocks[0].Length;

    public Span<byte> Block(int index) => _blocks[index].Span;

    /// <summary>Shapes the stripe for the next part of the file. The last is shorter, with smaller blocks.</summary>
    public void Begin(long bytesLeft)
    {
        var size = BlockSizeFor(bytesLeft);
        _fileBytes = (int)Math.Min(bytesLeft, size * _ida.Needed);
        for (var i = 0; i < _blocks.Length; i++)
            _blocks[i] = _buffer.AsMemory(i * size, size);
        for (var i = 0; i < _data.Length; i++)
            _data[i] = _blocks[i];
    }

    public void ComputeParity()
    {
        ClearPadding();
        _ida.Encode(_data, _blocks.AsSpan(_ida.Needed));
    }

    /// <summary>Any block, computed from the data blocks if it is a parity. Those must be whole.</summary>
    public ReadOnlySpan<byte> BlockFromData(int index)
    {
        ClearPadding();
        if (index >= _ida.Needed)
            _ida.Rebuild(_dataIndexes, _data, [index], [_blocks[index]]);
        return Block(index);
    }

    /// <summary>Fills in the data blocks that are not intact. At least the needed number of blocks must be.</summary>
    public void RestoreData(ReadOnlySpan<bool> intact)
    {
        var needed = _ida.Needed;
        Span<int> indexes = stackalloc int[needed],
            lost = stackalloc int[needed];
        var found = 0;
        var lostCount = 0;
        for (var i = 0; found < needed; i++)
        {
            if (intact[i])
                indexes[found++] = i;
            else if (i < needed)
                lost[lostCount++] = i;
        }
        if (lostCount == 0)
            return;

        var sources = new ReadOnlyMemory<byte>[needed];
        var outputs = new Memory<byte>[lostCount];
        for (var i = 0; i < needed; i++)
            sources[i] = _blocks[indexes[i]];
        for (var i = 0; i < lostCount; i++)
            outputs[i] = _blocks[lost[i]];
        _ida.Rebuild(indexes, sources, lost[..lostCount], outputs);
    }

    private void ClearPadding() => _buffer.AsSpan(_fileBytes..(BlockSize * _ida.Needed)).Clear();

    private int BlockSizeFor(long bytesLeft) =>
        ((int)Math.Min(bytesLeft, FullBlockSize * _ida.Needed) + _ida.Needed - 1) / _ida.Needed;
}
