using ActorStorage.Protocol.Storage;
using Microsoft.Data.Sqlite;

namespace ActorStorage.Cluster.Disks;

/// <summary>Whose disk a folder is, found without changing anything in it.</summary>
/// <param name="Version">0 for a folder that is blank or missing.</param>
internal readonly record struct DiskIdentity(int Version, DiskOwner? Owner)
{
    /// <summary>
    /// Goes by the label file, or else by the names of version 1's piece files, or else by the database.
    /// </summary>
    public static DiskIdentity Of(string folder)
    {
        var label = LabelFile.Read(folder);
        if (label is not null && (label.Version != LabelFile.FormatVersion || label.Cluster is not null))
            return new(label.Version, label.OwnerIfAny());
        if (PieceFiles.In(folder, prefix: "").Any())
            return new(1, null);
        return OwnerOfDatabase(folder) is { } owner ? new(LabelFile.FormatVersion, owner) : default;
    }

    /// <returns>Null if there is no database, or it is too damaged to say.</returns>
    public static DiskOwner? OwnerOfDatabase(string folder)
    {
        var path = Path.Combine(folder, DiskDatabase.Name);
        try
        {
            using var database = new FileInfo(path) is { Exists: true, Length: > 0 }
                ? DiskDatabase.OpenToRead(path)
                : null;
            return database?.Owner();
        }
        catch (SqliteException damage) when (DiskDatabase.IsDamage(damage))
        {
            return null;
        }
    }

    /// <inheritdoc cref="DiskOwner.WhyUnusableBy"/>
    public string? WhyUnusableBy(DiskOwner user) =>
        Version switch
        {
            > LabelFile.FormatVersion =>
                $"has format {Version}, and this version reads up to {LabelFile.FormatVersion}: upgrade ActorStorage",
            1 => "is foreign: it has format 1, and was not among this cluster's disks when they were upgraded",
            _ => Owner?.WhyUnusableBy(user),
        };
}
