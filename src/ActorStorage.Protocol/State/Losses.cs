using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.State;

/// <summary>The part of the supernode's state that says what is beyond repair.</summary>
internal sealed class Losses(ProtocolSettings settings, ClusterState state)
{
    /// <summary>
    /// The committees that have lost their modelled data. One leaves the set when all its places are held again: it
    /// then counts as refilled, as if from a backup, and can be lost anew.
    /// </summary>
    public SortedSet<int> Committees { get; } = [];

    /// <summary>Of modelled data, before coding, since the cluster began.</summary>
    public long ModelledBytes { get; set; }

    public int Files() => state.Catalog.LostFiles().Count();

    /// <summary>The bytes of the lost files still in the catalog, and of all modelled data ever lost.</summary>
    public long Bytes() => ModelledBytes + state.Catalog.LostFiles().Sum(file => file.Length);

    /// <summary>What the crashes so far have destroyed, and is not on record yet.</summary>
    /// <param name="proven">A committee that is known to have lost too many disks, if there is one.</param>
    /// <param name="places">The places whose loss proves it.</param>
    public DataLost Unrecorded(Duration now, int? proven, IReadOnlyList<int> places)
    {
        var parities = settings.Dispersals - settings.Needed;
        var gone = state.Recoveries.Select(recovery => recovery.Place).Where(place => IsGone(place, now)).ToHashSet();
        var beyondRepair = gone.SelectMany(settings.Layout.CommitteesOf)
            .CountBy(committee => committee)
            .Where(count => count.Value > parities)
            .Select(count => count.Key)
            .ToHashSet();

        // Where there is modelled data, the proof may rest on a spare that has none of it but does have some files.
        int[] provenCommittee = proven is { } number ? [number] : [];
        var filesLostIn = beyondRepair.Union(provenCommittee.Where(one => !state.HasModelledDataIn(one))).ToHashSet();
        var blobs = gone.Union(places)
            .SelectMany(state.Catalog.BlobsAt)
            .Where(blob => filesLostIn.Contains(blob.Committee) && !state.Catalog.LostBlobs.Contains(blob.Id))
            .DistinctBy(blob => blob.Id)
            .OrderBy(blob => blob.Id)
            .ToList();
        return new DataLost(
            [.. blobs.Select(blob => blob.Id)],
            [.. beyondRepair.Union(provenCommittee).Where(state.HasModelledDataIn).Except(Committees).Order()],
            [.. blobs.Select(state.Catalog.NameOf).Distinct()]
        );
    }

    public void Apply(DataLost lost)
    {
        foreach (var blob in lost.Blobs)
            state.Catalog.SetLost(blob, lost: true);
        foreach (var committee in lost.Committees.Where(Committees.Add))
            ModelledBytes += ModelledBytesOf(committee);
    }

    /// <summary>A collapse stands for every loss that the crashes before it imply.</summary>
    public void Apply(Duration at, ClusterCollapsed collapse)
    {
        if (collapse.Cause != CollapseCause.DataLost)
            return;

        // A loss that was found piece by piece is on record already, and proves nothing about the committee's other
        // files.
        var file = collapse.File is { } name ? state.Catalog.Find(name) : null;
        var isOnRecord = file?.Blobs.Any(blob =>
            blob.Committee == collapse.Committee && state.Catalog.LostBlobs.Contains(blob.Id)
        );
        var byCrashes = isOnRecord != true && collapse.Places.Count > settings.Dispersals - settings.Needed;
        Apply(Unrecorded(at, byCrashes ? collapse.Committee : null, collapse.Places));

        // In a journal of version 1, only the collapse names a file that was lost to corruption.
        if (!byCrashes && file is not null && !state.Catalog.IsLost(file))
        {
            var blobs = file.Blobs.Where(blob => blob.Length > 0).Select(blob => blob.Id);
            Apply(new DataLost([.. blobs], [], [file.Name]));
        }
    }

    /// <summary>Takes the committees whose places are all held again out of <see cref="Committees"/>.</summary>
    public void PlaceRefilled()
    {
        if (Committees.Count > 0)
            Committees.RemoveWhere(committee => Array.TrueForAll(settings.Layout.Members(committee), state.IsHeld));
    }

    // A spare fetches nothing before its install time is over.
    private bool IsGone(int place, Duration now) =>
        !state.IsHeld(place) && state.RecoveryOf(place).Spares.TrueForAll(spare => state[spare].InstallDue > now);

    // Each place's modelled data is spread evenly over its committees.
    private long ModelledBytesOf(int committee)
    {
        var coded = settings
            .Layout.Members(committee)
            .Sum(place => (double)state.Places[place].ModelledBytes / settings.Layout.CommitteesOf(place).Length);
        return (long)Math.Round(coded * settings.Needed / settings.Dispersals);
    }
}
