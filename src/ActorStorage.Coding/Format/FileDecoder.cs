using System.Security.Cryptography;

namespace ActorStorage.Coding.Format;

/// <summary>
/// Works out which file the inputs hold, then restores it stripe by stripe from whichever blocks are intact.
/// </summary>
internal sealed class FileDecoder
{
    private readonly DispersalReader[] _inputs;

    // The inputs that belong to the chosen file.
    private readonly DispersalReader[] _members;

    public FileDecoder(IReadOnlyList<Stream> streams)
    {
        _inputs = [.. streams.Select((stream, input) => new DispersalReader(stream, input))];
        File = ChooseFile();
        _members = [.. _inputs.Where(input => input.Header?.File == File)];
        NoteOtherFiles(File);
        var byIndex = _members.GroupBy(member => member.UsableHeader.Index);
        foreach (var duplicate in byIndex.SelectMany(copies => copies.Skip(1)))
            duplicate.Note(DispersalFaultKind.Duplicate, "a second copy");
    }

    public DispersedFile File { get; }

    private DispersalFault[] Faults => [.. _inputs.SelectMany(input => input.Faults)];

    /// <summary>
    /// Delivers the stripes in order. The digest is checked last, so what was delivered is good only if this returns.
    /// </summary>
    public DecodeReport Decode(Action<Stripe> deliver, CancellationToken cancellation)
    {
        using var digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var stripe = new Stripe(new Ida(File.Dispersals, File.Needed), File.Length);
        var frame = new byte[Stripe.FullBlockSize + sizeof(ulong)];
        var intact = new bool[File.Dispersals];
        int[] missing =
        [
            .. Enumerable.Range(0, File.Dispersals).Except(_members.Select(member => member.UsableHeader.Index)),
        ];
        var fewest = File.Dispersals - missing.Length;

        // Reading goes on after the file is lost, so that one run names every bad dispersal and the true shortfall.
        for (var left = File.Length; left > 0; left -= stripe.FileBytes.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            stripe.Begin(left);
            fewest = Math.Min(fewest, ReadBlocks(stripe, frame.AsSpan(0, stripe.BlockSize + sizeof(ulong)), intact));
            if (fewest >= File.Needed)
            {
                stripe.RestoreData(intact);
                digest.AppendData(stripe.FileBytes);
                deliver(stripe);
            }
            else if (Array.TrueForAll(_members, member => member.Ended))
            {
                break;
            }
        }
        foreach (var member in _members)
            member.Finish();

        if (fewest < File.Needed)
            throw TooFew(fewest);
        if (Convert.ToHexStringLower(digest.GetHashAndReset()) != File.Sha256)
            throw new DecodeException(
                DecodeError.WrongDigest,
                "the decoded bytes do not have the recorded SHA-256",
                Faults
            );
        return new DecodeReport(File, missing, Faults);
    }

    // Reads the next block of every member into the stripe, and returns how many different ones are intact.
    private int ReadBlocks(Stripe stripe, Span<byte> frame, Span<bool> intact)
    {
        intact.Clear();
        foreach (var member in _members)
        {
            var index = member.UsableHeader.Index;
            if (member.ReadBlock(frame) && !intact[index])
            {
                frame[..stripe.BlockSize].CopyTo(stripe.Block(index));
                intact[index] = true;
            }
        }
        return intact.Count(true);
    }

    // The file with the most dispersals is the one meant. A lone stray does not change that; a rival set that could
    // itself be decoded does, for it may well be the newer version.
    private DispersedFile ChooseFile()
    {
        var sets = _inputs
            .Select(input => input.Header)
            .OfType<Header>()
            .GroupBy(header => header.File, header => header.Index)
            .Select(set => (File: set.Key, Count: set.Distinct().Count()))
            .Select(set => (set.File, set.Count, Enough: set.Count >= set.File.Needed))
            .OrderByDescending(set => set.Count)
            .ToList();
        if (sets.Count == 0)
            throw new DecodeException(DecodeError.NoDispersals, "no usable dispersal was found", Faults);

        var contenders = sets.FindAll(set => set.Count == sets[0].Count || (set.Enough && set.Count > 1));
        if (!contenders.Exists(set => set.Enough))
            return sets[0].File;
        var files = contenders.DistinctBy(set => set.File.Sha256).Count();
        if (files == 1)
            return contenders.Find(set => set.Enough).File;
        NoteOtherFiles(chosen: null);
        var message = $"these are dispersals of {files} different files or versions; name only those of one";
        throw new DecodeException(DecodeError.SeveralFiles, message, Faults);
    }

    private void NoteOtherFiles(DispersedFile? chosen)
    {
        foreach (var input in _inputs)
        {
            if (input.Header?.File is not { } other || other == chosen)
                continue;
            var what =
                chosen is null ? "the file"
                : chosen.Sha256 == other.Sha256 ? "another encoding"
                : "another file or version";
            input.Note(
                DispersalFaultKind.OtherFile,
                $"belongs to {what} (SHA-256 {other.Sha256[..12]}, {other.Length} bytes, "
                    + $"{other.Needed} of {other.Dispersals})"
            );
        }
    }

    private DecodeException TooFew(int good)
    {
        var shortfall = File.Needed - good;
        var message = $"too few good dispersals: {shortfall} missing ({File.Needed} needed, {good} good)";
        return new DecodeException(DecodeError.TooFewDispersals, message, Faults, shortfall);
    }
}
