using ActorStorage.Cluster.Disks;
using ActorStorage.Cluster.Folders;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Salvage;

/// <summary>A file or a disk that needs a word of explanation.</summary>
internal sealed record SalvageNote(string Name, string Cause);

/// <summary>Its fields are those of <c>--json</c>.</summary>
/// <param name="Notes">On files that were salvaged under another name, or in an earlier version.</param>
/// <param name="Disks">Those that were passed over, in whole or in part.</param>
/// <param name="Complete">No file is lost, and no piece was left out for lack of a name.</param>
internal sealed record SalvageReport(
    int FilesSalvaged,
    long BytesSalvaged,
    IReadOnlyList<SalvageNote> Lost,
    IReadOnlyList<SalvageNote> Notes,
    IReadOnlyList<SalvageNote> Disks,
    bool Complete
)
{
    public int FilesLost => Lost.Count;
}

/// <summary>Rebuilds files from the disks alone, by what each dispersal says of itself. It changes no disk.</summary>
internal sealed class Salvager(StateFolder folder, SalvageTarget target, CancellationToken cancellation)
{
    private readonly List<SalvageNote> _lost = [];
    private readonly List<SalvageNote> _notes = [];
    private readonly List<SalvageNote> _diskNotes = [];
    private readonly Dictionary<CodeShape, ProtocolSettings> _codes = [];
    private int _files;
    private long _bytes;
    private bool _hasUnnamedPieces;

    public SalvageReport Run()
    {
        if (folder.Processes.Live().Count > 0)
            throw new JobFailedException(
                $"the cluster in {folder.Root} is up, and its disks are changing: take it down first"
            );
        var disks = OpenDisks();
        try
        {
            var parts = BlobReader.CopiesOn(disks).Select(blob => Describe(blob.Key, blob.Value)).OfType<Part>();
            var files = parts.GroupBy(part => part.Blob.Name).OrderBy(file => file.Key, NameOrder.Instance);
            foreach (var versions in files)
                Salvage(
                    versions.Key,
                    [.. versions.GroupBy(part => part.Blob.Version).OrderByDescending(one => one.Key)]
                );
        }
        finally
        {
            disks.ForEach(disk => disk.Dispose());
        }
        return new SalvageReport(
            _files,
            _bytes,
            _lost,
            _notes,
            _diskNotes,
            Complete: _lost.Count == 0 && !_hasUnnamedPieces
        );
    }

    private List<DiskReader> OpenDisks()
    {
        var owners = new Dictionary<string, DiskOwner>();
        foreach (var disk in folder.DiskFolders())
        {
            ReadOrNote(disk, () =>
            {
                var identity = DiskIdentity.Of(disk);
                _hasUnnamedPieces |= identity.Version == 1;
                if (identity is { Version: LabelFile.FormatVersion, Owner: { } owner })
                    owners[disk] = owner;
                else if (identity.Version == 1)
                    Note(disk, "has format 1, which does not name its files: up upgrades it, if the journal is there");
                else if (identity.WhyUnusableBy(default) is { } reason)
                    Note(disk, reason);
            });
        }
        if (owners.Count == 0)
        {
            throw _diskNotes is [var first, ..]
                ? new JobFailedException($"no disk can be salvaged: {first.Name} {first.Cause}")
                : new BadInputException($"there are no disks in {folder.NodesFolder}");
        }

        var cluster = ClusterOf(owners.Values);
        var disks = new List<DiskReader>();
        foreach (var (disk, owner) in owners)
        {
            if (owner.WhyUnusableBy(owner with { Cluster = cluster }) is { } reason)
                Note(disk, reason);
            else
                ReadOrNote(disk, () => disks.Add(new DiskReader(disk, owner)));
        }
        foreach (var disk in disks.Where(disk => disk.IsDamaged))
            Note(disk.Folder, "is damaged, and was read as far as it could be");
        return disks;
    }

    // The cluster that cluster.json names, if any disk is its own; otherwise the one that owns the most disks.
    private string ClusterOf(IEnumerable<DiskOwner> owners)
    {
        var named = File.Exists(folder.PlanPath)
            ? LabelFile.Parse<ClusterPlan>(File.ReadAllText(folder.PlanPath))?.Id
            : null;
        return owners.CountBy(owner => owner.Cluster).MaxBy(count => (count.Key == named, count.Value)).Key;
    }

    // A blob that became part of a joined file has a newer description on the disks that heard of it.
    private Part? Describe(long blob, List<DispersalCopy> copies)
    {
        cancellation.ThrowIfCancellationRequested();
        var newest = copies
            .Select(copy => (Key: new DispersalKey(blob, copy.Index), copy.Disk))
            .Select(one =>
                DescriptionFormat.Decode(one.Key, one.Disk.ReadSound(DescriptionFormat.KeyOf(one.Key)) ?? [])
            )
            .MaxBy(described => described?.Blob.Version);
        if (newest is var (code, description))
            return new Part(blob, code, description, copies);
        _hasUnnamedPieces = true;
        _notes.Add(
            new(
                $"blob {Serials.Describe(blob)}",
                "has pieces but no name, as when a put or an upgrade is cut short, and was left out"
            )
        );
        return null;
    }

    private void Salvage(string name, List<IGrouping<long, Part>> versions)
    {
        string? newestFailure = null;
        foreach (var version in versions)
        {
            cancellation.ThrowIfCancellationRequested();
            var parts = version.OrderBy(part => part.Blob.Part).ToList();
            var length = parts.Sum(part => part.Blob.Length);
            if (length == 0 && parts.Count == parts[0].Blob.Parts && target.TryKeepAsFolder(name))
                return;
            try
            {
                var renamed = target.Write(name, output => Copy(parts, output));
                _files++;
                _bytes += length;
                if (renamed is not null)
                    _notes.Add(new(name, $"cannot be a path here, and was written as {renamed}"));
                if (newestFailure is not null)
                    _notes.Add(new(name, $"is an earlier version; of a later one, {newestFailure}"));
                else if (versions.Count > 1)
                    _notes.Add(new(name, "has other versions on the disks; that of the latest supernode was written"));
                return;
            }
            catch (InvalidDataException failure)
            {
                newestFailure ??= failure.Message;
            }
        }
        _lost.Add(new(name, Assertion.NotNull(newestFailure)));
    }

    private void Copy(List<Part> parts, Stream output)
    {
        if (parts.Count < parts[0].Blob.Parts)
            throw new InvalidDataException($"only {parts.Count} of its {parts[0].Blob.Parts} parts are found");
        foreach (var (id, code, blob, copies) in parts)
        {
            // An empty blob has no pieces to count, and one description may be all that is left of a deleted file.
            var condition =
                copies.DistinctBy(copy => copy.Index).Count() < code.Needed
                    ? BlobCondition.TooFewPieces
                    : new BlobReader(SettingsOf(code), id, blob.Length, blob.Checksum).CopyTo(output, copies);
            if (condition != BlobCondition.Whole)
            {
                throw new InvalidDataException(
                    condition == BlobCondition.TooFewPieces
                        ? $"fewer than {code.Needed} good dispersals are left"
                        : "its bytes fail their checksum"
                );
            }
        }
    }

    private ProtocolSettings SettingsOf(CodeShape code)
    {
        if (_codes.TryGetValue(code, out var settings))
            return settings;
        var scenario = Scenario.Parse(
            $"cluster {{ active = {code.Dispersals}, dispersals = {code.Dispersals}, needed = {code.Needed}, "
                + $"piece-size = {code.PieceBytes}B }}"
        );
        _codes[code] = scenario.Protocol;
        return scenario.Protocol;
    }

    private void ReadOrNote(string disk, Action read)
    {
        try
        {
            read();
        }
        catch (Exception failure) when (NodeDisk.IsIoError(failure))
        {
            Note(disk, $"cannot be read: {failure.Message}");
        }
    }

    private void Note(string disk, string cause) => _diskNotes.Add(new(Path.GetRelativePath(folder.Root, disk), cause));

    private sealed record Part(long Id, CodeShape Code, BlobDescription Blob, List<DispersalCopy> Copies);
}
