using ActorStorage.Coding.Format;

namespace ActorStorage.Coding;

/// <summary>
/// Turns a file of any size into self-describing dispersals and back, in memory that does not grow with the file.
/// Streams are used from their current positions and left open; none has to be seekable.
/// </summary>
public static class DispersalStreams
{
    /// <summary>
    /// Writes dispersal i to stream i. The file is read twice, through a temporary copy if it cannot seek.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">Unless 1 ≤ needed ≤ dispersals ≤ 256.</exception>
    /// <exception cref="IOException">A stream failed, or the file changed while it was being read.</exception>
    public static DispersedFile Encode(
        Stream file,
        IReadOnlyList<Stream> dispersals,
        int needed,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(file);
        ArgumentNullException.ThrowIfNull(dispersals);
        return FileEncoder.Encode(file, dispersals, new Ida(dispersals.Count, needed), cancellation);
    }

    /// <summary>
    /// Writes the file, given its dispersals in any order. Every block of every one of them is checked.
    /// </summary>
    /// <exception cref="DecodeException">The file cannot be had; discard the output.</exception>
    public static DecodeReport Decode(
        IReadOnlyList<Stream> dispersals,
        Stream file,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(dispersals);
        ArgumentNullException.ThrowIfNull(file);
        var report = new FileDecoder(dispersals).Decode(stripe => file.Write(stripe.FileBytes), cancellation);
        file.Flush();
        return report;
    }

    /// <summary>
    /// Writes one dispersal, byte for byte as <see cref="Encode"/> did, with all the checks of a decode.
    /// </summary>
    /// <exception cref="DecodeException">The dispersal cannot be had; discard the output.</exception>
    public static DecodeReport Rebuild(
        IReadOnlyList<Stream> dispersals,
        int wanted,
        Stream output,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(dispersals);
        ArgumentNullException.ThrowIfNull(output);
        var decoder = new FileDecoder(dispersals);
        if (wanted < 0 || wanted >= decoder.File.Dispersals)
        {
            var message =
                $"there is no dispersal {wanted}: this file has dispersals 0 to {decoder.File.Dispersals - 1}";
            throw new DecodeException(DecodeError.NoSuchDispersal, message, []);
        }
        var writer = new DispersalWriter(output, new Header(decoder.File, wanted));
        var report = decoder.Decode(stripe => writer.Write(stripe.BlockFromData(wanted)), cancellation);
        writer.Finish();
        return report;
    }
}
